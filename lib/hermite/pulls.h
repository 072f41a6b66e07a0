/* The pulls on the bodies that are due, on threads and ranks. */
#ifndef HPC_HERMITE_PULLS_H
#define HPC_HERMITE_PULLS_H

#include "hermite/orbits.h"

void hpc_predict_sources(const orbits *o, const orbit_team *team);

/* How far a target is predicted. */
HPC_INLINE double time_ahead(const orbits *o, int64_t slot, bool stepped) {
    return slot >= o->sources && stepped ? o->step_of_level[o->level[slot]] : o->elapsed[slot];
}

/* A source as it was last predicted, from a body's prediction. Its rows are d, v and a. */
HPC_INLINE void source_from(const orbits *o, int64_t source, const prediction *own,
                            double (*relative)[3]) {
    const source_block *b = &o->blocks[source / SOURCE_LANES];
    for (int64_t c = 0, lane = source % SOURCE_LANES; c < 3; c++) {
        relative[0][c] = (b->x[c][lane] - own->x[c]) + (b->dx[c][lane] - own->dx[c]);
        relative[1][c] = b->v[c][lane] - own->v[c], relative[2][c] = b->a[c][lane] - own->a[c];
    }
}

HPC_INLINE double gm_of(const orbits *o, int64_t slot) {
    return slot < o->sources ? o->blocks[slot / SOURCE_LANES].gm[slot % SOURCE_LANES] : 0;
}

/* Between two blocks. */
HPC_INLINE prediction present_place(const orbits *o, int64_t slot) {
    prediction now;
    o->kernels->predict(&o->body[slot], elapsed_for(o, slot), &now);
    return now;
}

/* Fills o->pulls for at most a batch of slots. With `stepped`, massless ones are a step
 * further on. */
hpc_status hpc_find_pulls(const orbits *o, const orbit_team *team, const uint32_t *slots,
                          int64_t count, bool stepped);

#endif
