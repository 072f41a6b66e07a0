/* What no integrator of smooth gravity can serve. */
#ifndef HPC_SCHEMES_OBSTACLES_H
#define HPC_SCHEMES_OBSTACLES_H

#include "step/run.h"

const char *hpc_obstacle_to_orbits(const sim_run *run);

#endif
