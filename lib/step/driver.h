/* The one step loop, for threads, ranks and the GPU. It owns the clock and the failures. */
#ifndef HPC_STEP_DRIVER_H
#define HPC_STEP_DRIVER_H

#include "step/run.h"

/* All that comes before forces: checks the simulation, and brings its state to the executor.
 * `status` is this rank's so far. */
hpc_status hpc_run_begin(sim_run *run, const char *function, hpc_status status, executor *e,
                         int threads);

/* After hpc_run_begin. */
hpc_status hpc_run_steps(sim_run *run, int64_t steps);

/* Brings the store to the present state, from a device or from a step that failed half way. */
hpc_status hpc_run_catch_up(sim_run *run);

/* Passes on an executor's status. If it has lost its copy, the run goes back to the store's state.
 */
hpc_status hpc_run_heed(sim_run *run, hpc_status status);

/* Not collective. */
void hpc_run_free(sim_run *run);

#endif
