/* A call's steps, cut into batches wherever something must be looked at between them. */
#ifndef HPC_STEP_BATCHES_H
#define HPC_STEP_BATCHES_H

#include "step/run.h"

/* After hpc_run_begin. */
hpc_status hpc_run_batches(sim_run *run, int64_t steps);

#endif
