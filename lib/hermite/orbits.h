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
    /* NULL, or called now and then, after the same work on all ranks. A failure ends
     * the advance. */
    hpc_status (*poll)(void *context);
} orbit_team;

/* A body whose error asks for a shorter step, though no distance changes fast enough to
 * explain it. */
typedef struct noisy_body {
    uint32_t slot;
    uint8_t last_level, level_without_error;
    double error, magnitudes;
} noisy_body;

/* Either may be NULL. The first adds to o->pulls. The second follows each block of steps but the
 * last; the bodies that took them are first in the queue. */
typedef struct orbit_hooks {
    void (*add_pulls)(void *context, const uint32_t *slots, int64_t count, bool stepped);
    void (*after_block)(void *context, int64_t due, int shallowest);
    void *context;
} orbit_hooks;

/* Bodies have slots: first the sources, padded to whole blocks, and then the massless. A central
 * mass is a source that is never due. All zero is empty. */
typedef struct orbits {
    int64_t count, massive, sources, first_massless, slots;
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
    noisy_body *noisy; /* of those that are due */
    int64_t noisy_count;
    uint8_t *least_level; /* for a source: what the noisy bodies ask of it, or 0 */
    int64_t pairs_since_poll;
    orbit_hooks hooks;
    uint64_t ticks; /* of the deepest level, since the last meeting */
    /* A hook may bring the meeting forward to the first of these from now. The second is how far it
     * then was from the last. Neither has a sign. */
    double time_to_cut, reached;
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

/* Finds the derivatives again, after the velocities have changed a little. Every body must then be
 * resumed. */
hpc_status hpc_orbits_refresh(orbits *o, const orbit_team *team);

/* The time to the next meeting. Every body must then be resumed. */
void hpc_orbits_set_span(orbits *o, double span);

HPC_INLINE double time_of_ticks(const orbits *o, uint64_t ticks) {
    return (double)ticks * o->step_of_level[DEEPEST_LEVEL];
}

HPC_INLINE uint64_t ticks_into_step(const orbits *o, int64_t slot) {
    return o->ticks & ((UINT64_C(1) << (DEEPEST_LEVEL - o->level[slot])) - 1);
}

/* Since a body was last corrected, between two blocks. */
HPC_INLINE double elapsed_for(const orbits *o, int64_t slot) {
    return slot < o->sources ? o->elapsed[slot] : time_of_ticks(o, ticks_into_step(o, slot));
}

/* In place of that, for a body whose whole past the caller has filled in. */
void hpc_orbits_resume(orbits *o, int64_t slot, double step);

/* The body that could not go on, the source that was nearest to it or -1 for a central mass, and
 * when, from the last meeting. */
typedef struct orbit_failure {
    int64_t body, nearest;
    double distance, time;
} orbit_failure;

/* To the next meeting. After HPC_ERROR_NUMERIC, which has no message, or HPC_STOPPED, all are back
 * at the last. */
hpc_status hpc_orbits_advance(orbits *o, const orbit_team *team, orbit_failure *failure);

#endif
