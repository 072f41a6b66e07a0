/* The rescaling thermostat and the barostat act on the whole system, at the end of every
 * few steps. */
#ifndef HPC_ENSEMBLES_COUPLING_H
#define HPC_ENSEMBLES_COUPLING_H

#include "step/run.h"

HPC_INLINE bool is_coupled(const settings *s) {
    return s->relaxation_time > 0 || s->barostat.axes != 0;
}

/* As hpc_run_batches, with both. */
hpc_status hpc_run_coupled(sim_run *run, int64_t steps);

#endif
