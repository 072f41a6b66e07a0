/* What is computed for each particle that this rank brought. All come after hpc_run_begin. */
#ifndef HPC_STEP_PARTICLE_SHARES_H
#define HPC_STEP_PARTICLE_SHARES_H

#include "step/run.h"

hpc_status hpc_run_accelerations(sim_run *run, const char *function, double *values);
hpc_status hpc_run_forces(sim_run *run, const char *function, double *values);

/* The forces by row, in run->rows, whether they are finite or not. */
hpc_status hpc_find_forces(sim_run *run, const char *function);

/* Each particle's share of the energy, or of the virial tensor. The executor must be the host's. */
hpc_status hpc_run_particle_shares(sim_run *run, const char *function, bool virials,
                                   double *values);

#endif
