/* Gravity for a simulation. Each rank holds an equal share of the bodies, in the order of their
 * numbers, and sees the positions of all. */
#ifndef HPC_SIM_LONG_RANGE_H
#define HPC_SIM_LONG_RANGE_H

#include "sim/sim.h"

/* Does nothing while sim->prepared holds. It may rearrange the store. */
hpc_status hpc_long_range_prepare(particle_sim *sim, int threads);

/* One row of `out` for each own body: its acceleration, or else its potential and virial. */
hpc_status hpc_long_range_pass(particle_sim *sim, bool energy, double *out);

#endif
