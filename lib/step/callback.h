/* The caller's force callback, which only the CPU serves. */
#ifndef HPC_STEP_CALLBACK_H
#define HPC_STEP_CALLBACK_H

#include "step/run.h"

/* Fills COLUMN_CALLED, unless there is no callback or its forces still hold. If it fails after
 * hpc_back_up and one sweep, the run goes back to before that sweep. */
hpc_status hpc_call_back(sim_run *run, const char *function);

hpc_status hpc_back_up(sim_run *run);

#endif
