/* The bonded laws and the exclusions that the options ask for. */
#ifndef COMMAND_MOLECULES_H
#define COMMAND_MOLECULES_H

#include "command/options.h"

#include <hpcsim.h>

/* Collective. Failures have been reported when it is false. */
bool set_bonded_forces(const options *o, particle_sim *sim);

#endif
