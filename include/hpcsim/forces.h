/* The forces of a simulation. It has one pair force or gravity at a time, so each of those setters
 * replaces the last. Every other term adds to that. */
#ifndef HPCSIM_FORCES_H
#define HPCSIM_FORCES_H

#include "gravity.h"
#include "simulation.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef enum hpc_law {
    HPC_LAW_LENNARD_JONES = 0, /* 4 epsilon ((sigma / r)^12 - (sigma / r)^6) for r < cutoff */
    HPC_LAW_HARMONIC = 1,      /* epsilon (1 - r / sigma)^2 / 2 for r < sigma */
    HPC_LAW_HERTZ = 2,         /* 2 epsilon (1 - r / sigma)^2.5 / 5 for r < sigma */
    HPC_LAW_TABLE = 3          /* a cubic spline through `forces`, constant below `first` */
} hpc_law;

/* What is made 0 at the cutoff. Only Lennard-Jones has an energy there. */
typedef enum hpc_shift {
    HPC_SHIFT_NONE = 0,
    HPC_SHIFT_ENERGY = 1, /* a constant is taken off the potential */
    HPC_SHIFT_FORCE = 2   /* a constant is taken off the force, and the potential follows it */
} hpc_shift;

/* Each array has species by species entries, and is symmetric. One that the law does not use may be
 * NULL. */
typedef struct hpc_pair_options {
    uint32_t size;     /* the caller's sizeof; later releases only append fields */
    int32_t law;       /* an hpc_law */
    int32_t shift;     /* an hpc_shift */
    int32_t precision; /* DOUBLE (PORTABLE is the same here) or MIXED, with terms in float */
    int64_t species;   /* from 1 to 1024; with 1 the law holds whatever the particles' species */
    const double *epsilon; /* [energy]; not used by TABLE */
    const double
        *sigma; /* [length]; for HARMONIC and HERTZ, NULL is the sum of the two HPC_RADIUS */
    const double
        *cutoff;         /* [length]; not used by HARMONIC and HERTZ; 0 is no force for that pair */
    int64_t points;      /* TABLE: 2 or more values a pair, equally spaced from first to cutoff */
    const double *first; /* TABLE: [length] */
    const double
        *forces; /* TABLE: species by species by points, [force], positive where it repels */
} hpc_pair_options;

#define HPC_PAIR_OPTIONS_INIT                                                                      \
    {                                                                                              \
        (uint32_t)sizeof(hpc_pair_options), HPC_LAW_LENNARD_JONES, HPC_SHIFT_NONE,                 \
            HPC_PRECISION_DOUBLE, 1, NULL, NULL, NULL, 0, NULL, NULL                               \
    }

/* A short-range force with coefficients for each pair of species. Everything is copied. Each
 * precision gives the same bits on any CPU, thread count and rank count. This is the fastest way to
 * set a force. */
HPC_API hpc_status particle_sim_set_pair_force(particle_sim *sim, const hpc_pair_options *options);

/* Direct gravity as in hpc_gravity. The options are copied; NULL gives the defaults. */
HPC_API hpc_status particle_sim_set_gravity(particle_sim *sim, const hpc_gravity_options *options);

/* A point mass fixed at the origin; gm is [length]^3 / [time]^2, and 0 removes it. It is never
 * softened. */
HPC_API hpc_status particle_sim_set_central_mass(particle_sim *sim, double gm);

/* The velocity (dim values, [length] / [time]) of the medium that HPC_DRAG acts against. */
HPC_API hpc_status particle_sim_set_flow(particle_sim *sim, const double *velocity);

/* Gets the count rows that particle_sim_get would address, and adds [force]s to `forces`, which
 * arrives zeroed. Positions lie inside a periodic box. Under Verlet the velocities are half a step
 * old. It is called on the calling thread, must not use the simulation, and returns 0
 * on success. */
typedef int (*hpc_force_callback)(void *user, double time, int64_t count, const double *positions,
                                  const double *velocities, double *forces);

/* The caller's own forces, beside the pair force; NULL removes them. They are no part of the
 * potential energy, the virial or the pressure. Forces are kept between calls, so set the callback
 * again after changing what it computes. A call that needs forces then gives HPC_ERROR_CALLBACK if
 * it fails, and HPC_ERROR_NUMERIC if a force is not finite.
 *
 * A force that depends on the velocity is only of first order here, so that a Coriolis or a
 * magnetic force makes orbits grow. Use particle_sim_set_acceleration_callback for those, and for
 * bodies without mass. */
HPC_API hpc_status particle_sim_set_force_callback(particle_sim *sim, hpc_force_callback callback,
                                                   void *user);

/* As hpc_force_callback, for a force that has an energy. The three outputs arrive zeroed. energies
 * has a value for each row, and virials dim by dim: the particle's share of the sum of r f. Each of
 * those two is NULL when it is not wanted. */
typedef int (*hpc_potential_callback)(void *user, double time, int64_t count,
                                      const double *positions, double *forces, double *energies,
                                      double *virials);

/* The caller's own potential, beside every other force; NULL removes it. It counts in the energy,
 * the virial and the pressure. Its results are kept between calls, so set it again after changing
 * what it computes. It can fail as the force callback does. */
HPC_API hpc_status particle_sim_set_potential_callback(particle_sim *sim,
                                                       hpc_potential_callback callback, void *user);

/* Gets count pairs of particle numbers i[p] < j[p], whose squared distance r2[p] is below the
 * squared cutoff. It writes force_over_r[p], the [force] (positive where it repels) over the
 * distance, and energy[p]. NaN in force_over_r makes the step fail with HPC_ERROR_NUMERIC.
 *
 * It is called from up to hpc_threads() threads at once, or only from the calling thread under
 * HPC_BACKEND_SERIAL. Pairs come in any order, and some come twice: a result must depend on its
 * own pair alone. It must not use the simulation. */
typedef void (*hpc_pair_callback)(void *user, int64_t count, const int64_t *i, const int64_t *j,
                                  const double *r2, double *force_over_r, double *energy);

/* The caller's own pair force within the cutoff [length]. Forces are kept between calls, so set
 * the callback again after changing what it computes. */
HPC_API hpc_status particle_sim_set_pair_callback(particle_sim *sim, double cutoff,
                                                  hpc_pair_callback callback, void *user);

#ifdef __cplusplus
}
#endif

#endif
