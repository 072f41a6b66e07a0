/* The names and masses of a metal's atoms. */
#ifndef COMMAND_ELEMENTS_H
#define COMMAND_ELEMENTS_H

#include "command/options.h"
#include "hpcsim.h"

/* Not collective. Applies --elements. Under --eam, elements that all have the default mass get
 * their own. */
bool name_elements(const options *o, particle_sim *sim);

#endif
