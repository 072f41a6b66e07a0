/* A store as the short-range kernels see it. */
#ifndef HPC_CPU_SYSTEM_H
#define HPC_CPU_SYSTEM_H

#include "neighbours/skin.h"
#include "neighbours/system.h"
#include "state/state.h"

HPC_INLINE pair_system system_of(const sim_state *state, const store *s) {
    return (pair_system){.dim = s->dim,
                         .box = &state->box,
                         .count = s->count,
                         .ghosts = s->ghosts,
                         .x = store_column(s, COLUMN_POSITION),
                         .id = store_ids(s),
                         .exclusions = state->exclusions,
                         .is_walked = state->term_flags & TERM_WALKS_PAIRS,
                         .needs_single_pairs = state->term_flags & TERM_NEEDS_SINGLE_PAIRS,
                         .id_limit = state->total,
                         .mass = store_column(s, COLUMN_MASS),
                         .common_mass = s->fallback[COLUMN_MASS],
                         .radius = store_column(s, COLUMN_RADIUS),
                         .species = store_integers(s, COLUMN_SPECIES)};
}

#endif
