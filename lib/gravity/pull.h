/* The pull of all sources on one vector of targets, summed in source order. The CPU's one-sided
 * kernel and the GPU both run this text. */
#ifndef HPC_GRAVITY_PULL_H
#define HPC_GRAVITY_PULL_H

#include "gravity/law.h"
#include "space/tensor.h"

#include "gravity/inverse_cube.h"

/* Compile-time constants wherever it is used. */
typedef struct pull_kind {
    int dim;
    bool portable;
    bool contacts;   /* there are radii or a minimum distance */
    bool energy;     /* the sums are the potential and the virial over mass, not the acceleration */
    int axis_stride; /* if not 0, the sources lie by axis, this far apart, and not in rows */
} pull_kind;

typedef struct pull_target {
    vec x[WIDEST_ROW], radius;
    vec sum[WIDEST_ROW], overlaps;
} pull_target;

/* Replaces d by what the weight multiplies in the two sums of the energy. */
HPC_INLINE void factors_of_totals(pull_kind kind, const gravity_law *law, vec r2, vec *d) {
    const bool tensor = law->totals > OUTPUT_ENERGY;
    const vec first = tensor ? tensor_product(kind.dim, law->totals, 0, d) : r2;
    d[1] = tensor ? tensor_product(kind.dim, law->totals, 1, d)
                  : add_square(vec_set(0), d, kind.dim, kind.portable);
    d[0] = first;
}

HPC_INLINE void pull_terms(pull_kind kind, const gravity_law *law, const bodies *sources,
                           int64_t first, int count, pull_target *t, vec *run) {
    vec d[MOST_CHAINS][3], r2[MOST_CHAINS], cube[MOST_CHAINS];
    UNROLL
    for (int s = 0; s < count; s++) {
        UNROLL
        for (int c = 0; c < kind.dim; c++)
            d[s][c] =
                t->x[c] -
                vec_set(sources->x[kind.axis_stride ? first + s + (int64_t)c * kind.axis_stride
                                                    : (first + s) * row_width(kind.dim) + c]);
        r2[s] = add_square(vec_set(law->softening * law->softening), d[s], kind.dim, kind.portable);
        cube[s] = r2[s];
    }
    if (kind.portable)
        portable_inverse_cubes(cube, count);
    else
        fast_inverse_cubes(cube, count);
    UNROLL
    for (int s = 0; s < count; s++) {
        vec weight = cube[s] * vec_set(sources->mass[first + s]);
        if (kind.contacts || kind.energy) {
            vec radii = t->radius + vec_set(sources->radius ? sources->radius[first + s] : 0);
            weight =
                apply_contact_rules(weight, d[s], kind.dim, radii,
                                    vec_set(law->min_distance * law->min_distance), &t->overlaps);
        } else {
            weight = vec_keep(vec_less(vec_set(0), r2[s]), weight);
        }
        if (kind.energy)
            factors_of_totals(kind, law, r2[s], d[s]);
        const int sums = kind.energy ? 2 : kind.dim;
        UNROLL
        for (int c = 0; c < sums; c++)
            run[c] = kind.portable ? vec_fma(weight, d[s][c], run[c])
                                   : vec_madd(weight, d[s][c], run[c]);
    }
}

#if VEC_WIDTH == 1
/* A power of two that brings the longest of the lengths near 1. */
HPC_INLINE double unit_for(int dim, const double *d, double further) {
    for (int c = 0; c < dim; c++)
        further = vec_max(further, vec_abs(d[c]));
    return double_of((uint64_t)(2046 - max64((int64_t)(bits_of(further) >> 52), 1)) << 52);
}

/* As pull_terms for PORTABLE, but in units of the pair's own, so that nothing leaves the range of a
 * double unless the result does. Such scaling is exact, and so changes no other bits. */
HPC_INLINE void pull_term_with_care(pull_kind kind, const gravity_law *law, const bodies *sources,
                                    int64_t source, pull_target *t, vec *run) {
    double d[3], bare[3];
    for (int c = 0; c < kind.dim; c++)
        d[c] = t->x[c] - sources->x[source * row_width(kind.dim) + c];
    const double unit = unit_for(kind.dim, d, law->softening), bare_unit = unit_for(kind.dim, d, 0);
    for (int c = 0; c < kind.dim; c++) {
        bare[c] = d[c] * bare_unit;
        d[c] *= unit;
    }
    const double softening = law->softening * unit, closest = law->min_distance * bare_unit;
    const double radii = t->radius + (sources->radius ? sources->radius[source] : 0);
    const double r2 = add_square(softening * softening, d, kind.dim, true);
    double cube = r2;
    portable_inverse_cubes(&cube, 1);
    const double weight =
        apply_contact_rules(cube * (sources->mass[source] * unit * (kind.energy ? 1 : unit)), bare,
                            kind.dim, radii * bare_unit, closest * closest, &t->overlaps);
    if (kind.energy)
        factors_of_totals(kind, law, r2, d);
    for (int c = 0; c < (kind.energy ? 2 : kind.dim); c++)
        run[c] = vec_fma(weight, d[c], run[c]);
}
#endif

/* Takes x and radius, and gives sum, which still lacks its factor, and overlaps. A body overlaps
 * itself. */
HPC_INLINE void add_pulls(pull_kind kind, const gravity_law *law, const bodies *sources,
                          pull_target *t) {
    const int chains = 2 + (VEC_BROADCASTS_OPERANDS && !kind.contacts && !kind.energy);
    t->overlaps = vec_set(0);
    UNROLL
    for (int c = 0; c < WIDEST_ROW; c++)
        t->sum[c] = vec_set(0);
    for (int64_t s = 0; s < sources->count;) {
        const int64_t end = min64(s + SOURCE_RUN, sources->count);
        vec run[3] = {vec_set(0), vec_set(0), vec_set(0)};
#if VEC_WIDTH == 1
        for (; kind.portable && !kind.axis_stride && law->needs_care && s < end; s++)
            pull_term_with_care(kind, law, sources, s, t, run);
#endif
        for (; s + chains <= end; s += chains)
            pull_terms(kind, law, sources, s, chains, t, run);
        if (chains > 2 && s + 2 == end)
            pull_terms(kind, law, sources, s, 2, t, run);
        else if (s < end)
            pull_terms(kind, law, sources, s, 1, t, run);
        UNROLL
        for (int c = 0; c < kind.dim; c++)
            t->sum[c] = end <= SOURCE_RUN ? run[c] : t->sum[c] + run[c];
        s = end;
    }
}

HPC_INLINE double factor_of_pulls(bool portable, const gravity_law *law) {
    /* NOLINTNEXTLINE(bugprone-branch-clone): on AVX2 the two are one. */
    return -law->g * (portable ? PORTABLE_CUBE_FACTOR : FAST_CUBE_FACTOR);
}

HPC_INLINE void pull_all(pull_kind kind, const gravity_law *law, const bodies *sources,
                         pull_target *t) {
    add_pulls(kind, law, sources, t);
    /* Adding 0 turns -0 into 0. */
    UNROLL
    for (int c = 0; c < kind.dim; c++)
        t->sum[c] = vec_madd(t->sum[c], vec_set(factor_of_pulls(kind.portable, law)), vec_set(0));
}

/* A pair of massive bodies is met from both ends, and one with a massless body from one. */
HPC_INLINE int64_t count_half_collisions(double overlaps, double mass, double radius) {
    double diameter = radius + radius;
    return mass > 0 ? (int64_t)overlaps - (diameter * diameter > 0) : 2 * (int64_t)overlaps;
}

#endif
