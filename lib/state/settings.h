/* The numbers of a simulation that are neither per particle nor part of its pair force. */
#ifndef HPC_STATE_SETTINGS_H
#define HPC_STATE_SETTINGS_H

#include "encounters/crossing.h"
#include "space/space.h"

/* All zero is none. */
typedef struct barostat_settings {
    int64_t axes, coupled;
    double pressure[3], compressibility, time;
} barostat_settings;

/* All zero is none. */
typedef struct primary_settings {
    double light_speed, j2, radius;
} primary_settings;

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
    double relaxation_time; /* of the rescaling thermostat, or 0 */
    barostat_settings barostat;
    double pair_friction, pair_cutoff; /* of the pair thermostat, or 0 */

    primary_settings primary;
    event_rules events;
    int64_t needs_accelerations; /* from a callback, which a checkpoint cannot hold */
    int64_t backend;
} settings;

/* Time is counted from the last change of dt, so that it does not depend on how steps
 * are batched. */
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

HPC_INLINE bool has_thermostat(const settings *s) {
    return s->friction > 0 || s->relaxation_time > 0 || s->pair_friction > 0;
}

HPC_INLINE bool has_primary(const settings *s) {
    return s->primary.light_speed > 0 || s->primary.j2 != 0;
}

HPC_INLINE settings default_settings(void) {
    return (settings){.integrator = HPC_VELOCITY_VERLET, .tolerance = 1e-10};
}

/* Setters and checkpoints both pass through here, so a file can set nothing that a caller could
 * not. */
hpc_status hpc_check_settings(const char *function, int dim, const settings *s);

#endif
