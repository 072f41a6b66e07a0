/* Energies, pressures and pairs. */
#ifndef HPCSIM_MEASURE_H
#define HPCSIM_MEASURE_H

#include "simulation.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef enum hpc_quantity {
    HPC_KINETIC_ENERGY = 0,
    HPC_POTENTIAL_ENERGY = 1, /* of every term */
    HPC_VIRIAL = 2,           /* the sum of r . f over every term */
    HPC_TIME = 3,
    HPC_COLLISIONS = 4, /* gravitating pairs that overlap as a step begins, summed over all steps */
    HPC_TEMPERATURE = 5, /* 2 kinetic / (dim * n), as an [energy]; held axes count in neither */
    HPC_PRESSURE = 6     /* (2 kinetic + virial) / (dim * volume); an open axis is an error */
} hpc_quantity;

/* A total over all particles, whose bits do not depend on the back end wherever those of the run
 * do not. The potential energy and the virial can fail as particle_sim_step does.
 * HPC_ERROR_NUMERIC: the total is not finite. */
HPC_API hpc_status particle_sim_measure(particle_sim *sim, hpc_quantity quantity, double *value);

typedef enum hpc_term {
    HPC_TERM_PAIR = 0, /* the pair force or gravity, and the central mass */
    HPC_TERM_BONDS = 1,
    HPC_TERM_ANGLES = 2,
    HPC_TERM_DIHEDRALS = 3,
    HPC_TERM_CALLER = 4 /* the potential callback */
} hpc_term;

/* One term's part of HPC_POTENTIAL_ENERGY and HPC_VIRIAL. Either output may be NULL. A term that is
 * not set gives 0. */
HPC_API hpc_status particle_sim_measure_term(particle_sim *sim, hpc_term term, double *energy,
                                             double *virial);

/* dim by dim values: the sums of m v v over the particles and of r f over every term, over the
 * volume. It can fail as HPC_PRESSURE does. */
HPC_API hpc_status particle_sim_pressure_tensor(particle_sim *sim, double *tensor);

/* Finds the pairs at most `distance` [length] apart, by the nearest periodic image, and sets *count
 * to their number. The first `capacity` of them, in ascending order, go to pairs (rows of i < j)
 * and distances; either may be NULL. Under MPI a rank gets the pairs whose i it brought. Where
 * several images may be that close, use particle_sim_list_neighbours. */
HPC_API hpc_status particle_sim_list_pairs(particle_sim *sim, double distance, int64_t capacity,
                                           int64_t *pairs, double *distances, int64_t *count);

/* Each pair of periodic images at most `distance` apart, once, a particle's own images included.
 * Rows of pairs have i <= j, and those of images and vectors dim values: vectors[p] is position[j]
 * - position[i] + images[p] . cell, for positions as particle_sim_get gives them. The order is the
 * same on any processor and thread count. Any array may be NULL, and the rest is as for
 * particle_sim_list_pairs. */
HPC_API hpc_status particle_sim_list_neighbours(particle_sim *sim, double distance,
                                                int64_t capacity, int64_t *pairs, int32_t *images,
                                                double *vectors, int64_t *count);

#ifdef __cplusplus
}
#endif

#endif
