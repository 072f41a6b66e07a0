/* One particle's share of the totals. Every back end runs this text. */
#ifndef HPC_MOTION_PARTICLE_TOTALS_H
#define HPC_MOTION_PARTICLE_TOTALS_H

#include "motion/rule.h"
#include "space/sums.h"

#include <math.h>

HPC_INLINE double mass_at(const motion_rule *rule, const motion_rows *rows, int64_t row) {
    return rows->mass ? rows->mass[row] : rule->common_mass;
}

HPC_INLINE bool is_held(const motion_rows *rows, int64_t row, int axis) {
    return rows->held && (bits_of(rows->held[row]) >> axis & 1);
}

/* 0 along an axis that is held. */
HPC_INLINE double free_velocity(int dim, const motion_rows *rows, int64_t row, int axis) {
    return axis >= dim || is_held(rows, row, axis) ? 0 : rows->v[row * row_width(dim) + axis];
}

HPC_INLINE double kinetic_share(const motion_rule *rule, const motion_rows *rows, int64_t row) {
    const int dim = rule->dim;
    if (!rule->skips_held || !rows->held || bits_of(rows->held[row]) == 0)
        return 0.5 * mass_at(rule, rows, row) * row_length2(dim, rows->v + row * row_width(dim));
    const double v[] = {free_velocity(dim, rows, row, 0), free_velocity(dim, rows, row, 1),
                        free_velocity(dim, rows, row, 2)};
    return 0.5 * mass_at(rule, rows, row) * row_length2(dim, v);
}

/* Of the first or the second number of an output. `sums` is the particle's row from that pass, or
 * NULL. Each pair appears in two such rows, and for gravity they are per unit of mass. */
HPC_INLINE double potential_share(pair_output output, int slot, const motion_rule *rule,
                                  const motion_rows *rows, int64_t row, const double *sums,
                                  bool sums_per_mass) {
    const double mass = mass_at(rule, rows, row);
    const double share = sums ? 0.5 * (sums_per_mass ? mass : 1) * sums[slot] : 0;
    if (output != OUTPUT_ENERGY || slot == 1 || rule->gm == 0)
        return share;
    const double r2 = row_length2(rule->dim, rows->x + row * row_width(rule->dim));
    return r2 > 0 ? share - rule->gm * mass / sqrt(r2) : share;
}

/* The same, and for a part of the tensor m v v too. */
HPC_INLINE double total_share(pair_output output, int slot, const motion_rule *rule,
                              const motion_rows *rows, int64_t row, const double *sums,
                              bool sums_per_mass) {
    const double share = potential_share(output, slot, rule, rows, row, sums, sums_per_mass);
    if (output == OUTPUT_ENERGY || rule->skips_velocities)
        return share;
    const int one = tensor_axis(output, slot, 0), other = tensor_axis(output, slot, 1);
    return other < rule->dim
               ? share + mass_at(rule, rows, row) * free_velocity(rule->dim, rows, row, one) *
                             free_velocity(rule->dim, rows, row, other)
               : 0;
}

#endif
