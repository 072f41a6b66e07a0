/* Adding and removing particles. Arguments have been checked, and a failure changes nothing. */
#ifndef HPC_STEP_POPULATION_H
#define HPC_STEP_POPULATION_H

#include "step/run.h"

hpc_status hpc_run_insert(sim_run *run, int64_t count, const double *positions,
                          const double *velocities);

/* `numbers` has a place for each row that this rank brought, negative for those that go. */
hpc_status hpc_run_remove(sim_run *run, int64_t *numbers);

/* A force of a particle's own that none has any more must not stand in an integrator's way. */
hpc_status hpc_run_drop_unused_columns(sim_run *run);

#endif
