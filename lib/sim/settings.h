/* What every setter of the settings or of the pair force ends with. */
#ifndef HPC_SIM_SETTINGS_H
#define HPC_SIM_SETTINGS_H

#include "sim/sim.h"

/* Collective. `status` is this rank's so far. */
hpc_status hpc_sim_commit(particle_sim *sim, const char *function, hpc_status status,
                          const settings *next);

/* The same for a force that has been finished, unless `status` is a failure. It takes the force
 * over. */
hpc_status hpc_sim_commit_force(particle_sim *sim, const char *function, hpc_status status,
                                pair_force *next);

#endif
