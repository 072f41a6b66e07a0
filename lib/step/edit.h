/* Reading and changing a simulation between steps. The ranks have agreed on the arguments. */
#ifndef HPC_STEP_EDIT_H
#define HPC_STEP_EDIT_H

#include "step/run.h"

/* The arrays have the particles that this rank brought, without padding. */
hpc_status hpc_run_set_column(sim_run *run, column c, const double *values, int threads);
hpc_status hpc_run_get_column(sim_run *run, column c, double *values, int threads);

hpc_status hpc_run_get_unwrapped(sim_run *run, double *values, int threads);

#endif
