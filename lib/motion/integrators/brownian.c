/* Overdamped motion, by Euler and Maruyama's method. It exists only under a thermostat. */
#include "motion/integrator.h"

const scheme hpc_brownian_integrator = {.number = HPC_BROWNIAN,
                                        .with_thermostat = {1, {{STAGE_DIFFUSE, 1}}}};
