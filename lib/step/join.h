/* Joining one simulation on each rank into a distributed one. */
#ifndef HPC_STEP_JOIN_H
#define HPC_STEP_JOIN_H

#include "step/run.h"

/* Takes over the ranks, also on failure. `run` may be NULL if `status`, this rank's, is
 * a failure. */
hpc_status hpc_run_join(sim_run *run, const char *function, hpc_status status, comm *ranks);

#endif
