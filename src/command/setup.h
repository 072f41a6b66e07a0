/* From the options to a simulation that is ready to step. */
#ifndef COMMAND_SETUP_H
#define COMMAND_SETUP_H

#include "command/options.h"

/* Collective. *sim must be destroyed even after a failure, which has been reported. */
bool set_up(const options *o, particle_sim **sim, int64_t *last_step);

#endif
