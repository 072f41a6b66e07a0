/* A simulation under a splitting into Kepler orbits and kicks.
 *
 * The last drift of a step is merged with the first of the next, so the state that is carried lies
 * just after a kick. The caller's positions come from a copy of it, and so reading them changes
 * nothing. */
#ifndef HPC_SCHEMES_SPLITTING_H
#define HPC_SCHEMES_SPLITTING_H

#include "planets/system.h"
#include "step/run.h"

enum {
    MOST_SPLIT_STAGES = 32
};

typedef struct splitting {
    split_batch step;
    double closing; /* the drift from the last kick to the end of the step */
    /* From the caller's variables to the scheme's own, or none. They end with a drift. */
    int corrector_stages;
    const split_stage *corrector;
    double star_limit;
} splitting;

typedef struct split_run {
    const splitting *method;
    planetary_system system;
    buffer memory;
    point_mass *all, *before, *after;
    double *keys, *travel, *kept;
    int64_t work_since_poll;
} split_run;

hpc_status hpc_advance_by_splitting(sim_run *run, const splitting *method, split_run *r,
                                    int64_t steps, int64_t *taken);
const char *hpc_obstacle_to_splitting(const sim_run *run);
void hpc_release_splitting(void *memory);

#endif
