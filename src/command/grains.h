/* The options for grains. */
#ifndef COMMAND_GRAINS_H
#define COMMAND_GRAINS_H

#include "command/options.h"
#include "hpcsim.h"

bool set_contacts(const options *o, particle_sim *sim);

/* Applies --weight, if it is given. */
bool set_weight(const options *o, particle_sim *sim);

#endif
