/* A copy of all bodies, and the block steps that take it from one meeting to the next. */
#ifndef HPC_HERMITE_ORBITS_H
#define HPC_HERMITE_ORBITS_H

#include "core/memory.h"
#include "hermite/scheme.h"

#include <hpcsim.h>

/* Ranks all hold every body. Where it pays, each finds an equal share of some pulls, and `exchange`
 * gives it the rest. */
typedef struct orbit_team {
    int threads, rank, ranks;
    hpc_status (*exchange)(void *context, int64_t count, const hermite_pull *own,
                           hermite_pull *all);
    void *context;
} orbit_team;

/* Bodies have slots: first the sources, padded to whole blocks, and then the massless. A central
 * mass is a source that is never due. All zero is empty. */
typedef struct orbits {
    int64_t count, sources, first_massless, slots;
    hermite_body *body, *at_last_meeting;
    double *elapsed; /* for a source: the time since it was corrected */
    uint8_t *level, *level_at_last_meeting;
    uint32_t *slot_of; /* by the number of a body */
    uint32_t *queue,
        *spare_queue; /* slots, from the deepest level up; those that are due come first */
    source_block *blocks;
    const hermite_kernels *kernels;
    double step_of_level[DEEPEST_LEVEL + 1], threshold;
    int64_t batch; /* the most targets at a time */
    prediction *targets;
    hermite_pull *pulls, *own_pulls, *partial_pulls;
    buffer memory;
} orbits;

typedef struct orbit_setting {
    double g, softening, gm, dt, tolerance;
} orbit_setting;

/* Gives each body a slot, whose x and v the caller then fills. False if there is no memory. */
bool hpc_orbits_lay_out(orbits *o, const orbit_setting *setting, int64_t count, const double *mass,
                        int ranks);

/* Finds the derivatives and the first steps. */
hpc_status hpc_orbits_start(orbits *o, const orbit_team *team);

/* In place of that, for a body whose whole past the caller has filled in. */
void hpc_orbits_resume(orbits *o, int64_t slot, double step);

/* The body that could not go on, the source that was nearest to it or -1 for a central mass, and
 * when, from the last meeting. */
typedef struct orbit_failure {
    int64_t body, nearest;
    double distance, time;
} orbit_failure;

/* To the next meeting. After HPC_ERROR_NUMERIC, which has no message, all are back at the last. */
hpc_status hpc_orbits_advance(orbits *o, const orbit_team *team, orbit_failure *failure);

#endif
