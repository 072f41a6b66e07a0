/* Warnings that a file is not all that its name or its source suggests. */
#ifndef COMMAND_FORMATS_H
#define COMMAND_FORMATS_H

#include "command/options.h"

void warn_of_endings(const options *o);

/* Of what a format cannot hold. `is_conversion` needs all particles to be on this rank. */
void warn_of_losses(particle_sim *sim, const char *path, file_kind kind, bool is_conversion);

#endif
