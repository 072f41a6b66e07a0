/* The numbers of a simulation that are neither per particle nor part of its pair force. */
#ifndef HPC_STATE_SETTINGS_H
#define HPC_STATE_SETTINGS_H

#include "space/space.h"

/* Eight-byte fields only, so that it can be compared, hashed and saved in pieces. */
typedef struct settings {
    double lo[3], hi[3];
    int64_t boundary[3];
    double origin[3], edges[3][3]; /* all 0 unless they say more than lo and hi do */
    int64_t integrator;
    double dt; /* 0 until it is set */
    double gm, flow[3];
    double tolerance;
    double temperature, friction;
    int64_t seed;
    int64_t has_callback;
    int64_t backend;
} settings;

/* Time is counted from the last change of dt, so that it does not depend on how steps are batched.
 */
typedef struct sim_clock {
    int64_t steps, steps_at_base;
    double base;
    int64_t half_collisions; /* those that this rank has counted */
} sim_clock;

HPC_INLINE double clock_time(const sim_clock *clock, double dt) {
    return clock->base + (double)(clock->steps - clock->steps_at_base) * dt;
}

HPC_INLINE void restart_clock(sim_clock *clock, double old_dt) {
    clock->base = clock_time(clock, old_dt);
    clock->steps_at_base = clock->steps;
}

HPC_INLINE settings default_settings(void) {
    return (settings){.integrator = HPC_VELOCITY_VERLET, .tolerance = 1e-10};
}

/* Setters and checkpoints both pass through here, so a file can set nothing that a caller could
 * not. */
hpc_status hpc_check_settings(const char *function, int dim, const settings *s);

#endif
