/* What a whole scheme keeps in columns from step to step. It holds while a hash of the state is the
 * same. */
#ifndef HPC_SCHEMES_CARRIED_H
#define HPC_SCHEMES_CARRIED_H

#include "step/run.h"

hpc_status hpc_add_carried_columns(sim_run *run, column_set columns);

/* Of the bodies, and of the settings of gravity. It is never 0. */
int64_t hpc_hash_of_bodies(const sim_state *s, const point_mass *all);

/* Whether every row on every rank has this hash. */
hpc_status hpc_has_state_hash(sim_run *run, int64_t hash, bool *holds);

#endif
