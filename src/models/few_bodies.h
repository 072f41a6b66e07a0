/* Small systems whose orbits are known, in three dimensions and with G = 1. */
#ifndef MODELS_FEW_BODIES_H
#define MODELS_FEW_BODIES_H

#include "models/models.h"

typedef enum few_body_kind {
    SOLAR_SYSTEM,     /* in AU and years */
    ECCENTRIC_BINARY, /* of eccentricity 0.99 and period 2 pi, from its apocentre */
    FIGURE_EIGHT,     /* Chenciner and Montgomery 2000 */
    PYTHAGOREAN       /* Szebehely and Peters 1967 */
} few_body_kind;

#define FIGURE_EIGHT_PERIOD 6.32591398

/* For model_start and model_free. Its x is NULL if there is no memory. */
model few_bodies(few_body_kind kind);

#endif
