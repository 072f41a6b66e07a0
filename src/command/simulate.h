/* hpcsim particles and hpcsim nbody. */
#ifndef COMMAND_SIMULATE_H
#define COMMAND_SIMULATE_H

#include "command/options.h"

/* Returns the exit status. */
int simulate(const options *o);

#endif
