/* What a pair adds to the sums, in the precision of `vec`. Every back end runs this text, and it
 * uses only correctly rounded operations. It has no include guard, because the GPU plugin includes
 * it once for each precision.
 *
 * With d = other - self, the force on the other is f times d. A law's functions give 0
 * for a pair that is out of range. */

typedef struct law_input {
    vec r2, radii; /* the sum of both radii is 0 unless the law uses them */
    vec c[COEFFICIENTS];
    const fixed_law *law;
} law_input;

/* The floor leaves coincident particles without force, rather than with NaN. */
HPC_INLINE vec distance_in(const law_input *in) {
    return vec_max(vec_sqrt(in->r2), vec_set(0x1p-60F));
}

/* The kernels take a force in two halves: NAME_begin goes as far as the division, and NAME_finish
 * gets its result in place of r2. NAME_energy gets both. A law that has only NAME_force
 * says this. */
#define FORCE_IN_ONE_PIECE(name)                                                                   \
    HPC_INLINE vec name##_begin(const law_input *in) {                                             \
        return name##_force(in);                                                                   \
    }                                                                                              \
    HPC_INLINE vec name##_finish(const law_input *in, vec begun) {                                 \
        return (void)in, begun;                                                                    \
    }

#include "law_list.h"

#define NUMBER_LAW(name) INDEX_OF_##name,
typedef enum law_index {
    EACH_LAW(NUMBER_LAW) LAW_COUNT
} law_index;

#define BEGIN_CASE(name)                                                                           \
    case INDEX_OF_##name:                                                                          \
        return name##_begin(in);
HPC_INLINE vec law_begin(law_index which, const law_input *in) {
    switch (which) {
        EACH_LAW(BEGIN_CASE)
    case LAW_COUNT:
        break;
    }
    return vec_set(NAN);
}

#define FINISH_CASE(name)                                                                          \
    case INDEX_OF_##name:                                                                          \
        return name##_finish(in, begun);
HPC_INLINE vec law_finish(law_index which, const law_input *in, vec begun) {
    switch (which) {
        EACH_LAW(FINISH_CASE)
    case LAW_COUNT:
        break;
    }
    return vec_set(NAN);
}

#define ENERGY_CASE(name)                                                                          \
    case INDEX_OF_##name:                                                                          \
        return name##_energy(in, begun);
HPC_INLINE vec law_energy(law_index which, const law_input *in, vec begun) {
    switch (which) {
        EACH_LAW(ENERGY_CASE)
    case LAW_COUNT:
        break;
    }
    return vec_set(NAN);
}

/* In MIXED, d and radii are whole numbers of steps. */
HPC_INLINE vec in_lengths(vec steps) {
    return sizeof(real) == sizeof(float) ? steps * vec_set(0x1p-24F) : steps;
}

/* `penalty` is 0, or so large that it puts a lane out of range. */
HPC_INLINE vec squared_distance(const vec *d, vec penalty) {
    const vec r2 = vec_fma(d[2], d[2], vec_fma(d[1], d[1], vec_fma(d[0], d[0], penalty)));
    return sizeof(real) == sizeof(float) ? r2 * vec_set(0x1p-48F) : r2;
}

/* An index would put `d` in memory. */
HPC_INLINE vec along_axis(const vec *d, int axis) {
    const vec x = d[0], y = d[1], z = d[2];
    return in_lengths(axis == 0 ? x : axis == 1 ? y : z);
}

/* The two numbers of an output other than accelerations, in units of energy. */
HPC_INLINE void law_totals(law_index which, pair_output output, const law_input *in, vec begun,
                           vec force, const vec *d, vec *two) {
    const vec scale = vec_set((real)in->law->to_energy), f = force * scale;
    if (output == OUTPUT_ENERGY) {
        two[0] = law_energy(which, in, begun) * scale;
        two[1] = f * in->r2;
        return;
    }
    UNROLL
    for (int slot = 0; slot < 2; slot++)
        two[slot] = f * along_axis(d, tensor_axis(output, slot, 0)) *
                    along_axis(d, tensor_axis(output, slot, 1));
}

#if VEC_WIDTH == 1
HPC_INLINE law_input input_of_pair(const fixed_law *law, const vec *d, vec radii,
                                   const real *coefficients) {
    law_input in;
    in.r2 = squared_distance(d, 0);
    in.radii = in_lengths(radii);
    in.law = law;
    for (int k = 0; k < COEFFICIENTS; k++)
        in.c[k] = coefficients[k];
    return in;
}

HPC_INLINE const real *coefficients_of_pair(const fixed_law *law, int64_t pair) {
#ifdef VEC_FLOAT
    return law->float_coefficients + pair * COEFFICIENTS;
#else
    return law->coefficients + pair * COEFFICIENTS;
#endif
}

HPC_INLINE vec force_over_r(int index, const fixed_law *law, const vec *d, vec radii,
                            const real *coefficients) {
    const law_input in = input_of_pair(law, d, radii, coefficients);
    return law_finish((law_index)index, &in, law_begin((law_index)index, &in));
}

/* The definition of the sum. It gives whole numbers of quanta: three for the force on the other
 * particle, or two for any other output. `index` is the law's, and `pair` numbers the pair of
 * species. */
HPC_INLINE void pair_terms(int index, const fixed_law *law, pair_output output, const vec *d,
                           vec radii, int64_t pair, double *terms) {
    const law_input in = input_of_pair(law, d, radii, coefficients_of_pair(law, pair));
    const law_index which = (law_index)index;
    const vec begun = law_begin(which, &in), f = law_finish(which, &in, begun);
    if (output != OUTPUT_ACCELERATIONS) {
        vec two[2];
        law_totals(which, output, &in, begun, f, d, two);
        terms[0] = rint((double)two[0] * 0x1p49);
        terms[1] = rint((double)two[1] * 0x1p49);
        terms[2] = 0;
        return;
    }
    /* Between 8 and 16, doubles are one quantum apart. */
    for (int c = 0; c < 3; c++)
        terms[c] = sizeof(real) == sizeof(float) ? rint((double)(f * d[c]))
                   : vec_abs(f) < 2              ? (double)(vec_fma(f, d[c], 12) - 12) * 0x1p49
                                                 : rint((double)(f * d[c]) * 0x1p49);
}

#ifndef VEC_FLOAT
/* Where a float would overflow, MIXED takes the terms of DOUBLE, in its own quanta. */
HPC_INLINE void terms_beyond_floats(int index, const fixed_law *law, pair_output output,
                                    const float *steps, float radii, int64_t pair, double *terms) {
    const vec d[] = {steps[0] * 0x1p-24F, steps[1] * 0x1p-24F, steps[2] * 0x1p-24F};
    pair_terms(index, law, output, d, radii * 0x1p-24F, pair, terms);
    for (int c = 0; c < 3 && output == OUTPUT_ACCELERATIONS; c++)
        terms[c] = rint(terms[c] * 0x1p-25);
}
#endif
#endif
