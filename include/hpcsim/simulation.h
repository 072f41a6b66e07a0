/* A simulation: its particles, its box and its steps.
 *
 * Setters may be called in any order, before the first step or between steps; whether their values
 * fit together is checked when forces are next needed. After particle_sim_distribute (hpcsim_mpi.h)
 * every call is collective, and may also give HPC_ERROR_TRANSPORT. While the GPU is in use any call
 * may give HPC_ERROR_DEVICE. */
#ifndef HPCSIM_SIMULATION_H
#define HPCSIM_SIMULATION_H

#include "base.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct particle_sim particle_sim;

typedef enum hpc_boundary {
    HPC_OPEN = 0,
    HPC_REFLECT = 1,
    HPC_PERIODIC = 2
} hpc_boundary;

typedef enum hpc_integrator {
    HPC_VELOCITY_VERLET = 0,
    HPC_SYMPLECTIC_EULER = 1, /* v += a dt, then x += v dt */
    HPC_EXPLICIT_EULER = 2,   /* x += v dt with the old v, then v += a dt with the old a */
    HPC_HERMITE = 3,  /* gravity: each body takes steps of its own, and all meet after every dt */
    HPC_BROWNIAN = 4, /* overdamped: mobility 1 / (mass * friction), and the thermostat's noise */
    HPC_WISDOM_HOLMAN = 5, /* quiet planets round row 0, with a corrector */
    HPC_SABA = 6,          /* the same splitting, of order (10, 6, 4), for eight times the work */
    HPC_REGULARISED = 7    /* as HPC_HERMITE, but a tight pair is a perturbed Kepler orbit */
} hpc_integrator;

typedef enum hpc_backend {
    HPC_BACKEND_AUTO = 0, /* HPCSIM_BACKEND, or else a GPU that passes a check, for large runs */
    HPC_BACKEND_SERIAL = 1,
    HPC_BACKEND_OPENMP = 2,
    HPC_BACKEND_CUDA = 3 /* gives the CPU's bits on a stand-in, but has run on no real GPU */
} hpc_backend;

/* HPC_EXTERNAL_FORCE is constant through a step. Set from the positions between steps, it is out of
 * date for the second half of a Verlet step, and the run gains energy: use
 * particle_sim_set_force_callback for that. */
typedef enum hpc_field {
    HPC_POSITION = 0,       /* rows, [length] */
    HPC_VELOCITY = 1,       /* rows, [length] / [time] */
    HPC_MASS = 2,           /* one value each, [mass]; short-range forces need it above 0 */
    HPC_ACCELERATION = 3,   /* rows; read only; that of the present state */
    HPC_EXTERNAL_FORCE = 4, /* rows, [force]; the caller's own, held until it is set again */
    HPC_RADIUS = 5,         /* one [length] each; of soft spheres, or where gravity is reversed */
    HPC_DRAG = 6,    /* one value each, [mass] / [time]; adds the force -drag * (velocity - flow) */
    HPC_SPECIES = 7, /* one integer each, from 0; 0 by default */
    HPC_TAG = 8,     /* one integer each; the caller's own label, which follows its particle */
    HPC_UNWRAPPED_POSITION = 9, /* rows; read only; as if nothing had wrapped since it was set */
    HPC_FORCE = 10, /* rows; read only; every force, also on held and massless particles */
    HPC_PARTICLE_ENERGY = 11, /* one each; read only; terms are shared equally */
    HPC_PARTICLE_VIRIAL = 12, /* dim by dim each; read only; shared likewise */
    HPC_HELD = 13,            /* one integer each; bit k keeps the velocity along axis k */
    HPC_SPIN = 14,     /* angular velocity: 3 values each, or 1 in a plane; contacts turn it */
    HPC_MOLECULE = 15, /* one integer each; a label, kept in files */
    HPC_CHARGE = 16    /* one value each; kept in files and for callbacks, but no force reads it */
} hpc_field;

/* A simulation of n particles (at most 2^30 in a process) with zero positions and velocities, unit
 * masses, open boundaries, no force and no time step. */
HPC_API hpc_status particle_sim_create(int dim, int64_t n, particle_sim **sim);

/* Frees a simulation; NULL is allowed. Cannot fail. */
HPC_API void particle_sim_destroy(particle_sim *sim);

/* count is the length of values in doubles, and must match. Particle i is always row i. Values
 * must be finite; masses, radii and drags must not be negative. */
HPC_API hpc_status particle_sim_set(particle_sim *sim, hpc_field field, const double *values,
                                    int64_t count);

/* The counterpart of particle_sim_set. A field that needs the forces can fail as particle_sim_step
 * does. */
HPC_API hpc_status particle_sim_get(particle_sim *sim, hpc_field field, double *values,
                                    int64_t count);

/* The same for the fields that hold integers. */
HPC_API hpc_status particle_sim_set_integers(particle_sim *sim, hpc_field field,
                                             const int64_t *values, int64_t count);
HPC_API hpc_status particle_sim_get_integers(particle_sim *sim, hpc_field field, int64_t *values,
                                             int64_t count);

/* dim values each, lo and hi in [length]; an open axis does not use them. A reflecting axis must
 * hold every particle. A periodic one wraps them into [lo, hi) from the next step on, and rules out
 * gravity. It may be of any length under particle_sim_set_pair_force and for a metal, and must else
 * be two cutoffs long. */
HPC_API hpc_status particle_sim_set_box(particle_sim *sim, const double *lo, const double *hi,
                                        const hpc_boundary *boundary);

/* The box as a cell of any shape and orientation: `vectors` is dim rows, one for each edge from the
 * origin, and `boundary` has a value for each edge. An open edge may be 0. A cell is skewed if a
 * periodic edge k does not lie along axis k. It then rules out gravity and the pair forces of
 * release 1.0. A reflecting edge must lie along its axis, with the others at right angles to it. */
HPC_API hpc_status particle_sim_set_cell(particle_sim *sim, const double *origin,
                                         const double *vectors, const hpc_boundary *boundary);

/* The cell as it was set, or that of the box. particle_sim_describe gives the boundaries. */
HPC_API hpc_status particle_sim_get_cell(particle_sim *sim, double *origin, double *vectors);

/* dt [time] must not be 0; a negative one runs backwards. */
HPC_API hpc_status particle_sim_set_integrator(particle_sim *sim, hpc_integrator integrator,
                                               double dt);

/* About the relative error in energy that HPC_HERMITE allows in a crossing time or an orbit. The
 * default is 1e-10. It must be above 0, and acts as if it were from 1e-15 to 1e-3. */
HPC_API hpc_status particle_sim_set_tolerance(particle_sim *sim, double tolerance);

/* Takes steps >= 0 time steps. After any error the state is that of a whole number of steps, which
 * HPC_TIME gives.
 * HPC_ERROR_ARGUMENT: no time step is set, or the settings and particles do not fit together.
 * HPC_ERROR_UNAVAILABLE: CUDA was asked for and cannot run this simulation.
 * HPC_ERROR_NUMERIC: the run blew up. The particles concerned keep their last good position and
 * velocity, the others complete that step, and the handle stays usable. That is the first step to
 * begin from forces that are not finite, however the steps are batched, so it may be one more than
 * was asked for. Under HPC_HERMITE, where two bodies may have collided, all go back to the last
 * whole step, as they do when planets come too close for HPC_WISDOM_HOLMAN or HPC_SABA.
 * HPC_STOPPED is no failure: an event or the interrupt callback has ended the call. With events,
 * tight pairs or an acceleration callback, an adaptive integrator may end within a step, which the
 * next call then finishes. */
HPC_API hpc_status particle_sim_step(particle_sim *sim, int64_t steps);

/* Returns non-zero to stop the run. It is called on the calling thread, and must not use the
 * simulation. */
typedef int (*hpc_interrupt_callback)(void *user);

/* Lets a long particle_sim_step be stopped, as by a signal; NULL removes it. It is asked several
 * times a second, also within a step of HPC_HERMITE, and else between steps. If it says so on any
 * rank, the call gives HPC_STOPPED at the last whole step, from which the run goes on with the bits
 * of an unbroken one. Beside a pair callback it is asked after every step, and stopping undoes that
 * step, even one that has blown up. */
HPC_API hpc_status particle_sim_set_interrupt_callback(particle_sim *sim,
                                                       hpc_interrupt_callback callback, void *user);

/* Adds count particles after the rows of this rank. Either array may be NULL. What is not given
 * takes the defaults of particle_sim_create. Time, steps and settings go on. */
HPC_API hpc_status particle_sim_insert(particle_sim *sim, int64_t count, const double *positions,
                                       const double *velocities);

/* Takes out count different rows, given in any order. The rest keep their order and close
 * the gaps. */
HPC_API hpc_status particle_sim_remove(particle_sim *sim, int64_t count, const int64_t *rows);

/* Gives a species a name such as "Ar" or "Jupiter", of 1 to 255 bytes without control characters.
 * The name is copied, and NULL removes it. */
HPC_API hpc_status particle_sim_name_species(particle_sim *sim, int64_t species, const char *name);

/* NULL if it has none. The text lasts until the species is named again. It never communicates. */
HPC_API const char *particle_sim_species_name(particle_sim *sim, int64_t species);

/* HPC_ERROR_UNAVAILABLE: CUDA was asked for, and there is no plugin, driver or device, or the
 * simulation has a pair callback or an integrator for orbits. */
HPC_API hpc_status particle_sim_set_backend(particle_sim *sim, hpc_backend backend);

typedef struct particle_sim_info {
    uint32_t size; /* set by the caller to its sizeof; later releases only append fields */
    int32_t dim;   /* 2 or 3 */
    int64_t count; /* the particles that set and get address on this rank */
    int64_t first; /* the number of the first of them */
    int64_t total; /* the particles on all ranks */
    int64_t steps; /* taken so far, checkpoints included */
    double dt;     /* [time]; 0 until it is set */
    /* [length]: 0 for no force, infinite for gravity; that of radii is found with the forces. */
    double cutoff;
    double lo[3], hi[3]; /* the box, or one that encloses a skewed cell */
    int32_t boundary[3]; /* hpc_boundary values */
    int32_t integrator;  /* an hpc_integrator */
    int32_t backend;     /* the hpc_backend that the next step will use; never AUTO */
    int32_t threads;     /* CPU threads for that step */
    const char *reason;  /* why that back end, for people; lasts as long as the library is loaded */
    int64_t held;        /* particles that this rank computes now */
    int64_t messages;    /* point-to-point messages that this rank has sent */
    int64_t bytes;       /* and the bytes in them */
} particle_sim_info;

/* Fills in as much of *info as info->size covers. It never communicates. */
HPC_API hpc_status particle_sim_describe(particle_sim *sim, particle_sim_info *info);

#ifdef __cplusplus
}
#endif

#endif
