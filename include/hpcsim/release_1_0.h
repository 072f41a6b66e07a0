/* The pair forces that keep the arithmetic of release 1.0. New programs should call
 * particle_sim_set_pair_force, which is about twice as fast for a liquid. */
#ifndef HPCSIM_RELEASE_1_0_H
#define HPCSIM_RELEASE_1_0_H

#include "simulation.h"

#ifdef __cplusplus
extern "C" {
#endif

/* A repulsion of (cutoff - r) / r^2 within the cutoff [length], with the potential
 * cutoff / r - 1 + log(r / cutoff). Below min_distance it falls linearly to 0 at r = 0. */
HPC_API hpc_status particle_sim_set_soft_repulsion(particle_sim *sim, double cutoff,
                                                   double min_distance);

/* The potential 4 epsilon ((sigma / r)^12 - (sigma / r)^6) for r < cutoff: truncated, not shifted.
 * epsilon is an [energy]; sigma and cutoff are [length]s. */
HPC_API hpc_status particle_sim_set_lennard_jones(particle_sim *sim, double epsilon, double sigma,
                                                  double cutoff);

/* A cubic spline through count >= 2 values of [force], positive where it repels, at equal spacing
 * from the distance `first` >= 0 to the cutoff [length]. Below `first` the force stays at
 * forces[0]. The potential is its integral, 0 at the cutoff. The values are copied. */
HPC_API hpc_status particle_sim_set_pair_table(particle_sim *sim, double first, double cutoff,
                                               const double *forces, int64_t count);

#ifdef __cplusplus
}
#endif

#endif
