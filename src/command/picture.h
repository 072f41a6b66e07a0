/* A picture of the particles from above, with the box, a scale and a key. */
#ifndef COMMAND_PICTURE_H
#define COMMAND_PICTURE_H

#include "command/trails.h"

/* These report their failures. The second is collective. */
bool can_draw(void);
bool draw_picture(particle_sim *sim, const trails *paths, const char *path);

#endif
