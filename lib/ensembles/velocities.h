/* Drawing and scaling all velocities at once. Held axes take no part. All of these
 * are collective. */
#ifndef HPC_ENSEMBLES_VELOCITIES_H
#define HPC_ENSEMBLES_VELOCITIES_H

#include "step/run.h"

hpc_status hpc_draw_velocities(sim_run *run, const char *function, double temperature,
                               uint64_t seed);
hpc_status hpc_remove_drift(sim_run *run, const char *function);

/* What the rescaling thermostat does in that time, which ends with the present step. */
hpc_status hpc_rescale_velocities(sim_run *run, double interval);

#endif
