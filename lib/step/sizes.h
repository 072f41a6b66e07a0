/* What a force with species or radii must know of the particles on all ranks. */
#ifndef HPC_STEP_SIZES_H
#define HPC_STEP_SIZES_H

#include "step/run.h"

/* Checks the species, and derives the force anew. `status` is this rank's so far. */
hpc_status hpc_survey_sizes(sim_run *run, const char *function, hpc_status status);

#endif
