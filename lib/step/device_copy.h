/* Keeping the store and an executor's own copy of the particles in step. */
#ifndef HPC_STEP_DEVICE_COPY_H
#define HPC_STEP_DEVICE_COPY_H

#include "step/run.h"

/* Not collective. Frees the executor's memory. */
void hpc_run_drop_executor(sim_run *run);

/* Passes on an executor's status. If it has lost its copy, the run goes back to the
 * store's state. */
hpc_status hpc_run_recover(sim_run *run, hpc_status status);

/* Not collective. The executor has just applied this rule to its copy. */
void hpc_note_copy_ahead(sim_run *run, const motion_rule *rule);

/* Brings the store up to date with the copy, even in the middle of a step. */
hpc_status hpc_run_fetch(sim_run *run);

#endif
