/* Moving the particles to a local minimum of the energy. */
#ifndef HPC_ENSEMBLES_MINIMISE_H
#define HPC_ENSEMBLES_MINIMISE_H

#include "step/run.h"

/* Collective, after hpc_run_begin. Adds to *evaluations, also if it fails. */
hpc_status hpc_minimise(sim_run *run, const char *function, double tolerance, int64_t most,
                        int64_t *evaluations);

#endif
