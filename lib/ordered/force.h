/* The laws of the ordered sum, whose bits are fixed for good. Every back end runs this text, and it
 * uses only correctly rounded operations, so that all get the same bits.
 *
 * With d = other - self, the force on self is pair_factor(r^2) * d. */
#ifndef HPC_ORDERED_FORCE_H
#define HPC_ORDERED_FORCE_H

#include "ordered/law.h"
#include "simd/elementary.h"
#include "simd/transpose.h"
#include "space/separation.h"
#include "space/tensor.h"

#include <math.h>

HPC_INLINE vec soft_factor(const pair_law *law, vec r2) {
    r2 = vec_max(r2, vec_set(law->min_distance2));
    return (vec_set(1) - vec_set(law->cutoff) / vec_sqrt(r2)) / r2;
}

/* The row of the table for distance r, and the fraction of its interval. Any r gives a
 * valid row. */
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
