/* Relativity and oblateness of row 0, for a simulation. */
#ifndef HPC_ACCELERATIONS_PRIMARY_H
#define HPC_ACCELERATIONS_PRIMARY_H

#include "step/run.h"

/* Adds them to the accelerations of the particles that this rank brought. */
hpc_status hpc_add_primary(sim_run *run, double *a);

/* Of one body in the primary's field. */
double hpc_primary_energy(const sim_state *s, const point_mass *primary, const point_mass *b);

#endif
