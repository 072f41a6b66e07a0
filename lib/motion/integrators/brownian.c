/* Overdamped motion, by Euler and Maruyama's method. It exists only in a bath. */
#include "motion/integrator.h"

const scheme hpc_brownian_integrator = {.number = HPC_BROWNIAN,
                                        .in_bath = {1, {{STAGE_DIFFUSE, 1}}}};
