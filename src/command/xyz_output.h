/* XYZ with images, which the library writes only to a name that ends in .xyz. */
#ifndef COMMAND_XYZ_OUTPUT_H
#define COMMAND_XYZ_OUTPUT_H

#include "command/options.h"

/* Collective. Without images it is the file of release 1.0. */
bool write_xyz(particle_sim *sim, const char *path, bool append, bool with_images);

/* Whether the first frame of this file has them. */
bool xyz_has_images(const char *path);

#endif
