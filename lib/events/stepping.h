/* Steps with events and further accelerations. */
#ifndef HPC_EVENTS_STEPPING_H
#define HPC_EVENTS_STEPPING_H

#include "step/run.h"

/* Not collective. Whether the integrator, the events and the rest fit together. */
hpc_status hpc_check_events(const sim_run *run, const whole_scheme *scheme_in_use,
                            const char *function);

/* As hpc_run_batches. */
hpc_status hpc_run_with_events(sim_run *run, int64_t steps);

#endif
