/* A sweep finds the forces once and applies some stages to every particle. The driver is made of
 * these. */
#ifndef HPC_STEP_SWEEP_H
#define HPC_STEP_SWEEP_H

#include "step/run.h"

/* The closing stages of the last step, if they are pending, and if it `opens` the first of the
 * next. They share their forces. */
void hpc_plan_sweep(const sim_run *run, bool opens, motion_rule *rule);
hpc_status hpc_sweep(sim_run *run, bool opens, motion_rule *rule);

/* Takes the executor's report on the sweeps so far, advances the clock, and lets the
 * ranks agree. */
hpc_status hpc_conclude(sim_run *run);

/* Ranks save an all-reduce by closing a call's last step before they have agreed on its opening.
 * The second then takes the place of hpc_conclude. */
bool hpc_may_close_early(const sim_run *run);
hpc_status hpc_close_early(sim_run *run, motion_rule *rule);

#endif
