/* One particle's share of the totals. Every back end runs this text. */
#ifndef HPC_MOTION_SHARES_H
#define HPC_MOTION_SHARES_H

#include "motion/rule.h"
#include "space/sums.h"

#include <math.h>

HPC_INLINE double mass_at(const motion_rule *rule, const motion_rows *rows, int64_t row) {
    return rows->mass ? rows->mass[row] : rule->common_mass;
}

HPC_INLINE double kinetic_share(const motion_rule *rule, const motion_rows *rows, int64_t row) {
    return 0.5 * mass_at(rule, rows, row) *
           row_length2(rule->dim, rows->v + row * row_width(rule->dim));
}

/* Of the first or the second number of an output. `sums` is the particle's row from that pass, or
 * NULL. Each pair appears in two such rows, and for gravity they are per unit of mass. */
HPC_INLINE double total_share(pair_output output, int slot, const motion_rule *rule,
                              const motion_rows *rows, int64_t row, const double *sums,
                              bool sums_per_mass) {
    const int64_t at = row * row_width(rule->dim);
    const double mass = mass_at(rule, rows, row);
    const double share = sums ? 0.5 * (sums_per_mass ? mass : 1) * sums[slot] : 0;
    if (output != OUTPUT_ENERGY) {
        const int one = tensor_axis(output, slot, 0), other = tensor_axis(output, slot, 1);
        return other < rule->dim ? share + mass * rows->v[at + one] * rows->v[at + other] : 0;
    }
    if (slot == 1 || rule->gm == 0)
        return share;
    const double r2 = row_length2(rule->dim, rows->x + at);
    return r2 > 0 ? share - rule->gm * mass / sqrt(r2) : share;
}

#endif
