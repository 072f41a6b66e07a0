/* The part of a sweep that is only for grains. It is not collective. */
#ifndef HPC_STEP_SPIN_H
#define HPC_STEP_SPIN_H

#include "step/run.h"

/* Applies the kicks of the rule to the spins, unless it would open a step that is too long. */
hpc_status hpc_kick_spins(sim_run *run, const motion_rule *rule);

#endif
