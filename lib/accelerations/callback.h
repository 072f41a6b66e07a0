/* The caller's accelerations. Arrays have dim values for each particle that this rank brought. */
#ifndef HPC_ACCELERATIONS_CALLBACK_H
#define HPC_ACCELERATIONS_CALLBACK_H

#include "step/run.h"

/* The acceleration over a kick of that length, at fixed positions. It is taken at the velocity half
 * way through, found by iteration, which keeps the scheme of second order and does not feed a
 * gyration. A span of 0 asks once. `v` is overwritten by that velocity. */
hpc_status hpc_mean_acceleration(sim_run *run, double time, double span, const double *x, double *v,
                                 double *a);

/* The same for a copy of all bodies. *a gets dim values for each, until run->kicks is
 * used again. */
hpc_status hpc_mean_acceleration_of_all(sim_run *run, double time, double span,
                                        const point_mass *all, double **a);

#endif
