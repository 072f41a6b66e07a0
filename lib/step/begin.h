/* What comes before and between steps. */
#ifndef HPC_STEP_BEGIN_H
#define HPC_STEP_BEGIN_H

#include "step/driver.h"

/* All that comes before forces: checks the simulation, and brings its state to the executor.
 * `status` is this rank's so far, and all ranks must have the same `arguments`. */
hpc_status hpc_run_begin(sim_run *run, const char *function, hpc_status status, uint64_t arguments,
                         executor *e, int threads);

/* The part of that which a new cell needs at once: whether it is too small for a list, and the
 * terms that follow. */
hpc_status hpc_run_fit_terms(sim_run *run, const char *function);

/* Takes settings that have been checked. */
hpc_status hpc_run_set_settings(sim_run *run, const settings *next);

/* Makes this the whole scheme that steps the run, or none. */
hpc_status hpc_run_use_scheme(sim_run *run, const whole_scheme *next);

/* Not collective. */
void hpc_run_free(sim_run *run);

#endif
