/* The one step loop, for threads, ranks and the GPU. */
#ifndef HPC_STEP_DRIVER_H
#define HPC_STEP_DRIVER_H

#include "step/device_copy.h"

/* After hpc_run_begin. */
hpc_status hpc_run_steps(sim_run *run, int64_t steps);

/* Brings the store to the present state, from a device or from a step that failed half way. */
hpc_status hpc_run_catch_up(sim_run *run);

#endif
