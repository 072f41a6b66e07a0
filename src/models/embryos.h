/* Problems for the integrators of orbits. */
#ifndef MODELS_EMBRYOS_H
#define MODELS_EMBRYOS_H

#include "models/models.h"
#include "models/random.h"

#define G_IN_AU_AND_YEARS 39.4769264211

/* Two Earth masses in all, from 0.7 to 1.3 AU. Their radii are ten times those of rock, so that
 * they merge sooner. */
void place_embryos(model *m, twister *random);

/* Turns that fraction of the stars of a cluster, with G = 1, into binaries of that semi-major axis
 * and a thermal spread of eccentricities. Each pair takes the place of its first star. */
void pair_stars(model *m, double fraction, double axis, uint32_t seed);

#endif
