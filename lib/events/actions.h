/* Acting on the events that a step has found. */
#ifndef HPC_EVENTS_ACTIONS_H
#define HPC_EVENTS_ACTIONS_H

#include "step/run.h"

/* Empties run->crossings. *stops says whether one of them ends the call, and then the last error
 * describes it. Bodies may have gone, so the run must begin again. */
hpc_status hpc_act_on_crossings(sim_run *run, bool *stops);

#endif
