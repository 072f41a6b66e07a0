/* Of first order, but without a steady drift in energy: particles move with their new velocity. */
#include "motion/integrator.h"

const scheme hpc_symplectic_euler_integrator = {
    .number = HPC_SYMPLECTIC_EULER,
    .opening = {2, {{STAGE_KICK, 1}, {STAGE_DRIFT, 1}}},
    .with_thermostat =
        {4, {{STAGE_KICK, 1}, {STAGE_DRIFT, 0.5}, {STAGE_LANGEVIN, 1}, {STAGE_DRIFT, 0.5}}},
};
