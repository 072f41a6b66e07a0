/* The pair force that the options ask for. */
#ifndef COMMAND_FORCES_H
#define COMMAND_FORCES_H

#include "command/options.h"

/* Collective, once the simulation is distributed. Failures have been reported when it is false.
 * With `conserved`, a potential that jumps at the cutoff is shifted so that it does not. */
bool set_force(const options *o, particle_sim *sim, bool conserved);

/* Whether that makes a difference. */
bool potential_jumps(const options *o);

#endif
