/* The laws of the ordered sum, whose bits are fixed for good. Every back end runs this text, and it
 * uses only correctly rounded operations, so that all get the same bits.
 *
 * With d = other - self, the force on self is pair_factor(r^2) * d. */
#ifndef HPC_PAIRS_FORCE_H
#define HPC_PAIRS_FORCE_H

#include "pairs/law.h"
#include "simd/transpose.h"
#include "space/tensor.h"

#include <math.h>

/* d = other - self, by the nearest image on the axes in `wrapped`. Returns r^2. */
HPC_INLINE vec separation(int dim, const vec *self, const vec *other, unsigned wrapped,
                          const double *period, vec *d) {
    UNROLL
    for (int c = 0; c < dim; c++)
        d[c] = other[c] - self[c];
    if (wrapped) {
        UNROLL
        for (int c = 0; c < dim; c++) {
            if (wrapped >> c & 1)
                d[c] = vec_subtract_if(vec_less(vec_set(0.5) * vec_set(period[c]), vec_abs(d[c])),
                                       d[c], vec_with_sign(vec_set(period[c]), d[c]));
        }
    }
    vec r2 = d[0] * d[0];
    UNROLL
    for (int c = 1; c < dim; c++)
        r2 = r2 + d[c] * d[c];
    return r2;
}

HPC_INLINE vec soft_factor(const pair_law *law, vec r2) {
    r2 = vec_max(r2, vec_set(law->min_distance2));
    return (vec_set(1) - vec_set(law->cutoff) / vec_sqrt(r2)) / r2;
}

/* The row of the table for distance r, and the fraction of its interval. Any r gives a valid row.
 */
HPC_INLINE vec table_place(const pair_law *law, vec r, const double **row) {
    vec t = (r - vec_set(law->first)) * vec_set(law->per_spacing);
    t = vec_min(vec_max(t, vec_set(0)), vec_set(law->intervals));
    uint32_t interval[VEC_WIDTH];
    t = t - vec_truncate(t, interval);
    UNROLL
    for (int lane = 0; lane < VEC_WIDTH; lane++)
        row[lane] = law->table + (size_t)interval[lane] * TABLE_ROW;
    return t;
}

HPC_INLINE vec table_factor(const pair_law *law, vec r2) {
    /* The floor on r leaves a coincident pair without force, rather than with NaN. */
    vec r = vec_sqrt(r2), c[4];
    const double *row[VEC_WIDTH];
    vec t = table_place(law, r, row);
    vec_from_rows(row, 4, c);
    return -(c[0] + t * (c[1] + t * (c[2] + t * c[3]))) / vec_max(r, vec_set(1e-150));
}

HPC_INLINE vec lennard_jones_factor(const pair_law *law, vec r2) {
    vec s2 = vec_set(law->sigma2) / r2, s6 = s2 * s2 * s2;
    return s2 * s6 * (vec_set(law->attraction) - vec_set(law->repulsion) * s6);
}

HPC_INLINE vec pair_factor(law_kind kind, const pair_law *law, vec r2) {
    switch (kind) {
    case LAW_SOFT:
        return soft_factor(law, r2);
    case LAW_LENNARD_JONES:
        return lennard_jones_factor(law, r2);
    case LAW_TABLE:
        return table_factor(law, r2);
    case LAW_CALLBACK: /* its terms come in batches */
        break;
    }
    return vec_set(NAN);
}

/* The soft gas divides, as its published trajectory does. The other laws spare the divider. */
HPC_INLINE vec per_mass(law_kind kind, vec factor, vec mass, vec inverse_mass) {
    return kind == LAW_SOFT ? factor / mass : factor * inverse_mass;
}

/* For positive normal numbers. The C library's log differs from one platform to the next. */
HPC_INLINE vec portable_log(vec value) {
    double mantissa[VEC_WIDTH], exponent[VEC_WIDTH];
    vec_store(mantissa, value);
    UNROLL
    for (int lane = 0; lane < VEC_WIDTH; lane++) {
        const uint64_t bits = bits_of(mantissa[lane]), root_half = 0x3FE6A09E667F3BCD;
        int64_t power = (int64_t)(bits - root_half) >> 52;
        exponent[lane] = (double)power;
        mantissa[lane] = double_of(bits - ((uint64_t)power << 52));
    }
    vec m = vec_load(mantissa), z = (m - vec_set(1)) / (m + vec_set(1)), series = vec_set(0);
    UNROLL
    for (int odd = 21; odd > 0; odd -= 2)
        series = series * (z * z) + vec_set(2.0 / odd);
    return vec_load(exponent) * vec_set(0.6931471805599453) + z * series;
}

HPC_INLINE vec soft_energy(const pair_law *law, vec r2, vec factor) {
    vec raised = vec_max(r2, vec_set(law->min_distance2));
    vec ratio = vec_set(law->cutoff) / vec_sqrt(raised);
    return (ratio - vec_set(1)) - portable_log(ratio) - vec_set(0.5) * factor * (raised - r2);
}

HPC_INLINE vec lennard_jones_energy(const pair_law *law, vec r2) {
    vec s2 = vec_set(law->sigma2) / r2, s6 = s2 * s2 * s2;
    return vec_set(law->four_epsilon) * s6 * (s6 - vec_set(1));
}

HPC_INLINE vec table_energy(const pair_law *law, vec r2) {
    vec r = vec_sqrt(r2), c[4], at_start[2];
    const double *row[VEC_WIDTH];
    vec t = table_place(law, r, row);
    vec_from_rows(row, 4, c);
    UNROLL
    for (int lane = 0; lane < VEC_WIDTH; lane++)
        row[lane] += TABLE_POTENTIAL;
    vec_from_rows(row, 2, at_start);
    vec work = t * (c[0] + t * (c[1] * vec_set(0.5) +
                                t * (c[2] * vec_set(1.0 / 3) + t * c[3] * vec_set(0.25))));
    return at_start[0] - vec_set(law->spacing) * work +
           c[0] * vec_max(vec_set(law->first) - r, vec_set(0));
}

HPC_INLINE vec pair_energy(const pair_law *law, vec r2, vec factor) {
    switch (law->kind) {
    case LAW_SOFT:
        return soft_energy(law, r2, factor);
    case LAW_LENNARD_JONES:
        return lennard_jones_energy(law, r2);
    case LAW_TABLE:
        return table_energy(law, r2);
    case LAW_CALLBACK:
        break;
    }
    return vec_set(NAN);
}

/* The two numbers of an output other than accelerations. */
HPC_INLINE void pair_totals(int dim, pair_output output, vec energy, vec factor, vec r2,
                            const vec *d, vec *two) {
    two[0] = output == OUTPUT_ENERGY ? energy : -factor * tensor_product(dim, output, 0, d);
    two[1] = -factor * (output == OUTPUT_ENERGY ? r2 : tensor_product(dim, output, 1, d));
}

#endif
