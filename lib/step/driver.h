/* The one step loop, for threads, ranks and the GPU. It owns the clock and the failures. */
#ifndef HPC_STEP_DRIVER_H
#define HPC_STEP_DRIVER_H

#include "step/device_copy.h"

/* All that comes before forces: checks the simulation, and brings its state to the executor.
 * `status` is this rank's so far, and all ranks must have the same `arguments`. */
hpc_status hpc_run_begin(sim_run *run, const char *function, hpc_status status, uint64_t arguments,
                         executor *e, int threads);

/* Takes settings that have been checked. */
hpc_status hpc_run_set_settings(sim_run *run, const settings *next);

/* After hpc_run_begin. */
hpc_status hpc_run_steps(sim_run *run, int64_t steps);

/* Brings the store to the present state, from a device or from a step that failed half way. */
hpc_status hpc_run_catch_up(sim_run *run);

/* Not collective. */
void hpc_run_free(sim_run *run);

#endif
