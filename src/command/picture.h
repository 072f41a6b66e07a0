/* A picture of the particles from above, coloured by speed. */
#ifndef COMMAND_PICTURE_H
#define COMMAND_PICTURE_H

#include <hpcsim.h>

#include <stdbool.h>

/* These report their failures. The second is collective. */
bool can_draw(void);
bool draw_picture(particle_sim *sim, const char *path);

#endif
