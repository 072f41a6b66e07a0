/* The caller's way to stop a long call. */
#ifndef HPC_STEP_INTERRUPT_H
#define HPC_STEP_INTERRUPT_H

#include "step/run.h"

/* HPC_STOPPED if the interrupt callback, which must be set, says so on any rank. */
hpc_status hpc_poll_interrupt(sim_run *run);

#endif
