/* The particles and the box of a new run. */
#ifndef COMMAND_START_H
#define COMMAND_START_H

#include "command/options.h"

/* Collective. Failures have been reported when it is false. */
bool start_particles(const options *o, particle_sim **sim);

#endif
