/* The particle_sim handle. Functions that take it are collective unless they say otherwise. */
#ifndef HPC_SIM_SIM_H
#define HPC_SIM_SIM_H

#include "core/fpmode.h"
#include "domain/domain.h"
#include "gravity/solver.h"
#include "motion/move.h"
#include "pairs/engine.h"
#include "sim/settings.h"

/* The neighbour list, and how much of its skin is used up. Equal on all ranks, but for the engine.
 */
typedef struct neighbour_state {
    pair_engine engine;
    double reach, neighbours;
    double travel;  /* no particle is further than this from where the list saw it */
    double strides; /* the sum of the longest moves of `steps` steps */
    int64_t steps;
    bool ghosts_current;
} neighbour_state;

typedef struct gravity_state {
    gravity_solver solver;
    buffer x, mass, radius; /* of all bodies, where the store has not got them */
    buffer partial, received;
    int threads;
    int64_t half_collisions; /* in the present state */
} gravity_state;

typedef struct device_state {
    struct device_run *run;
    bool ahead;               /* the device has newer positions and velocities than the store */
    sim_clock clock_of_store; /* while it has */
    unsigned unsent;          /* UNSENT_MODEL, and a bit for each column that the device lacks */
    bool too_large;           /* the automatic choice has found that the device lacks the memory */
} device_state;

enum {
    UNSENT_MODEL = 1 << COLUMNS,
    UNSENT_ALL = 2 * UNSENT_MODEL - 1
};

struct particle_sim {
    settings settings;
    box box; /* these four follow from the settings */
    double plain_range[2][ROW_GROUP];
    pair_law law;
    gravity_law gravity_law;
    buffer table; /* the spline, then the caller's values */
    sim_clock clock;

    store store;
    double common_mass; /* while there is no column of masses */
    int64_t total, first, brought;
    comm *comm;
    int64_t *first_of_rank; /* and the total */
    domain domain;

    bool checked;         /* the settings and the particles fit together */
    bool prepared;        /* the neighbour list or the gravity solver matches the store */
    int prepared_threads; /* those available at that time */
    bool forces_known;    /* `forces` is for the present positions */
    bool kick_pending;    /* a failure left the last Verlet step without its second kick */
    buffer forces;        /* pair accelerations */
    buffer reports;
    neighbour_state near;
    gravity_state gravity;
    device_state device;
};

/* Starts a public function. */
#define ENTER(sim)                                                                                 \
    if (!(sim))                                                                                    \
        return BAD_ARGUMENT("%s: sim is NULL", __func__);                                          \
    DEFAULT_FP_MODE()

/* Not collective. The threads that this rank may use now. */
int hpc_sim_threads(const particle_sim *sim);

/* Not collective. For a pass over the particles that does little to each. */
int hpc_sim_light_threads(const particle_sim *sim);

/* Not collective. After a change that the list, the solver and the device cannot follow. */
void hpc_sim_unsettle(particle_sim *sim);

/* Not collective. After the settings have got a new box. */
void hpc_sim_follow_box(particle_sim *sim);

/* Brings the store to the present state, from a device or from a step that failed half way. */
hpc_status hpc_sim_catch_up(particle_sim *sim);

/* All that comes before forces: chooses the back end, checks the simulation, and brings its state
 * to where it will be used. */
hpc_status hpc_sim_get_ready(particle_sim *sim, const char *function, bool *on_device);

/* Checks that the settings and the particles fit together, and wraps periodic positions. */
hpc_status hpc_sim_check(particle_sim *sim, const char *function);

/* Not collective. Undoes the wrapping of hpc_sim_check. */
void hpc_sim_unwrap(particle_sim *sim);

/* particle_sim_set_pair_callback, given a status so far. The callback may be NULL: not yet known.
 */
hpc_status hpc_sim_set_callback(particle_sim *sim, hpc_status status, double cutoff,
                                hpc_pair_callback callback, void *user);

/* Takes over the ranks, also on failure. */
hpc_status hpc_sim_adopt(particle_sim *sim, comm *ranks);

/* Not collective. */
move_job hpc_sim_move_job(const particle_sim *sim);

HPC_INLINE double *forces_of(const particle_sim *sim) {
    return sim->settings.force.kind == FORCE_NONE ? NULL : (double *)sim->forces.data;
}

HPC_INLINE const double *table_values(const particle_sim *sim) {
    return (const double *)sim->table.data + TABLE_ROW * sim->settings.force.detail;
}

#endif
