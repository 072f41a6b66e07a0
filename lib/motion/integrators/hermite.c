/* See hermite/scheme.h. */
#include "motion/integrator.h"

const scheme hpc_hermite_integrator = {.number = HPC_HERMITE, .adaptive = true};
