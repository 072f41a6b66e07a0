/* A store as the short-range kernels see it. */
#ifndef HPC_CPU_SYSTEM_H
#define HPC_CPU_SYSTEM_H

#include "pairs/bins.h"
#include "pairs/skin.h"
#include "state/state.h"

HPC_INLINE pair_system system_of(const sim_state *state, const store *s) {
    return (pair_system){.dim = s->dim,
                         .box = &state->box,
                         .count = s->count,
                         .ghosts = s->ghosts,
                         .x = store_column(s, COLUMN_POSITION),
                         .id = store_ids(s),
                         .id_limit = state->total,
                         .mass = store_column(s, COLUMN_MASS),
                         .common_mass = s->fallback[COLUMN_MASS],
                         .radius = store_column(s, COLUMN_RADIUS),
                         .species = store_integers(s, COLUMN_SPECIES)};
}

/* False if there is no memory. */
HPC_INLINE bool sort_into_bins(const sim_state *state, store *s, bins *b, double reach,
                               buffer *spare_rows, int available) {
    const int threads = hpc_pair_threads(s->count, 0, available);
    const pair_system system = system_of(state, s);
    return hpc_bins_sort(b, &system, reach, threads) &&
           hpc_store_permute(s, b->order.data, spare_rows, threads);
}

#endif
