/* Whether MIXED can resolve the overlaps of soft spheres. Stiff grains at rest overlap by so little
 * that their forces round to nothing. */
#ifndef HPC_STEP_RESOLUTION_H
#define HPC_STEP_RESOLUTION_H

#include "step/run.h"

/* It is checked after each change, and then this often, since grains may come to rest later. */
enum {
    STEPS_BETWEEN_RESOLUTION_CHECKS = 4096
};

HPC_INLINE bool has_coarse_contacts(const sim_state *s) {
    return s->force.fixed.resolved.overlap > 0;
}

/* After hpc_run_begin, if it has coarse contacts. */
hpc_status hpc_check_resolution(sim_run *run, const char *function);

#endif
