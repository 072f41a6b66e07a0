/* The constants of Langevin's thermostat. */
#ifndef HPC_MOTION_BATH_H
#define HPC_MOTION_BATH_H

#include "motion/rule.h"

/* For a friction times a time. */
bath_step hpc_bath_over(double decay);

#endif
