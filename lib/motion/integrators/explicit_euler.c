/* The textbook's first method, which gains energy: particles move with their old velocity. */
#include "motion/integrator.h"

const scheme hpc_explicit_euler_integrator = {
    .number = HPC_EXPLICIT_EULER,
    .opening = {2, {{STAGE_DRIFT, 1}, {STAGE_KICK, 1}}},
    .with_thermostat = {3, {{STAGE_DRIFT, 1}, {STAGE_KICK, 1}, {STAGE_LANGEVIN, 1}}},
};
