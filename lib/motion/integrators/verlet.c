/* Velocity Verlet: of second order, and reversible. Half a kick lies on each side of the drift.
 * Under a thermostat it is Leimkuhler and Matthews's BAOAB. */
#include "motion/integrator.h"

const scheme hpc_verlet_integrator = {
    .number = HPC_VELOCITY_VERLET,
    .opening = {2, {{STAGE_KICK, 0.5}, {STAGE_DRIFT, 1}}},
    .closing = {1, {{STAGE_KICK, 0.5}}},
    .with_thermostat =
        {4, {{STAGE_KICK, 0.5}, {STAGE_DRIFT, 0.5}, {STAGE_LANGEVIN, 1}, {STAGE_DRIFT, 0.5}}},
};
