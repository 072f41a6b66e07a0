/* Changing the cell, with the particles in it. */
#ifndef HPC_ENSEMBLES_DEFORM_H
#define HPC_ENSEMBLES_DEFORM_H

#include "step/run.h"

/* Collective. `edges` must be the same on all ranks. A failure changes nothing. With `wraps`, a
 * particle that rounding has taken out of the cell is wrapped at once, as within a run of steps it
 * must be. */
hpc_status hpc_deform(sim_run *run, const char *function, const double (*edges)[3], bool wraps);

#endif
