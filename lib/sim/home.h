/* Between the caller's arrays, in the order of particle numbers on the rank that brought them, and
 * the rows of the store, wherever they are now. After a failure
 * nothing is written. */
#ifndef HPC_SIM_HOME_H
#define HPC_SIM_HOME_H

#include "sim/sim.h"

/* `rows` and `values` both have the shape of column `like`. */
hpc_status hpc_sim_send_home(particle_sim *sim, column like, const double *rows, double *values);
hpc_status hpc_sim_take_from_home(particle_sim *sim, column like, const double *values,
                                  double *rows);

/* The rank that brought a particle. */
int hpc_sim_home_of(const particle_sim *sim, int64_t id);

#endif
