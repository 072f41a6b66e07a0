/* The options for planets and encounters. */
#ifndef COMMAND_PLANETS_H
#define COMMAND_PLANETS_H

#include "command/options.h"

static inline bool is_adaptive(int integrator) {
    return integrator == HPC_HERMITE || integrator == HPC_REGULARISED;
}

/* These follow close passages, or say that they cannot. */
static inline bool watches_passages(int integrator) {
    return integrator == HPC_HERMITE || integrator >= HPC_WISDOM_HOLMAN;
}

/* Collective, after the integrator has been set. It reports its failures. */
bool set_planets(const options *o, particle_sim *sim);

#endif
