/* A copy of all bodies on every rank, in the order of their numbers. */
#ifndef HPC_STEP_ALL_BODIES_H
#define HPC_STEP_ALL_BODIES_H

#include "step/run.h"

/* `all` has a row of the column's values for each body. This rank's rows are there, and it gets the
 * others'. */
hpc_status hpc_share_rows(sim_run *run, int64_t each, double *all);

/* The rows lie in run->gathered, until that is used again. */
hpc_status hpc_gather_column(sim_run *run, column c, double **all);

hpc_status hpc_gather_bodies(sim_run *run, point_mass *all);

/* Sets positions, velocities, masses and radii, as a caller would. */
hpc_status hpc_set_bodies(sim_run *run, const point_mass *all);

#endif
