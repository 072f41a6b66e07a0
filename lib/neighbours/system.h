/* The particles, as the short-range kernels see them. */
#ifndef HPC_NEIGHBOURS_SYSTEM_H
#define HPC_NEIGHBOURS_SYSTEM_H

#include "neighbours/exclusions.h"
#include "space/space.h"

/* Own particles come first. Ghosts, which belong to other ranks, start at padded_rows(count), and
 * one spare row follows them. */
typedef struct pair_system {
    int dim;
    const box *box;
    int64_t count, ghosts;
    double *x;
    const int64_t *id; /* particle numbers, below id_limit */
    int64_t id_limit;
    const double *mass; /* or NULL, if all have common_mass */
    double common_mass;
    const double *radius; /* these two may be NULL */
    const int64_t *species;
    exclusion_table exclusions;
    bool may_get_ghosts;
    bool is_walked, needs_single_pairs; /* of the list, by a term */
    const int *ranks_along;             /* each axis, or NULL */
} pair_system;

HPC_INLINE int64_t spare_row(const pair_system *system) {
    return padded_rows(system->count) + system->ghosts;
}

#endif
