/* The caller's accelerations under block time steps. All bodies meet often enough to follow them,
 * and get half a kick on each side of every such span. There are no tight pairs. */
#ifndef HPC_SCHEMES_HERMITE_KICKS_H
#define HPC_SCHEMES_HERMITE_KICKS_H

#include "hermite/system.h"
#include "step/run.h"

/* The longest span from now, of at most an eighth of dt, over which the accelerations change
 * little. */
hpc_status hpc_span_for_callback(sim_run *run, hermite_system *h, double time, double *span);

hpc_status hpc_kick_orbits(sim_run *run, hermite_system *h, double time, double span);

#endif
