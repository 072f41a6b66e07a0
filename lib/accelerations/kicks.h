/* The primary and the caller's accelerations under an integrator of stages: half a kick on each
 * side of every step. */
#ifndef HPC_ACCELERATIONS_KICKS_H
#define HPC_ACCELERATIONS_KICKS_H

#include "step/run.h"

HPC_INLINE bool has_accelerations(const settings *s) {
    return has_primary(s) || s->needs_accelerations;
}

/* After hpc_run_begin. */
hpc_status hpc_kicked_step(sim_run *run);

/* Adds them to the accelerations, or the forces, of the particles that this rank brought. */
hpc_status hpc_add_accelerations(sim_run *run, bool as_forces, double *values);

#endif
