/* The constants of Langevin's thermostat. */
#ifndef HPC_MOTION_LANGEVIN_H
#define HPC_MOTION_LANGEVIN_H

#include "motion/rule.h"

/* For a friction times a time. */
langevin_factors hpc_langevin_factors(double decay);

/* Without a time step it has no noise. */
pair_thermostat hpc_pair_thermostat(double temperature, double friction, double cutoff, double dt);

#endif
