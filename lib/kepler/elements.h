/* Orbital elements, with the same bits on any platform. */
#ifndef HPC_KEPLER_ELEMENTS_H
#define HPC_KEPLER_ELEMENTS_H

#include "core/base.h"

enum {
    ELEMENT_AXIS,
    ELEMENT_ECCENTRICITY,
    ELEMENT_INCLINATION,
    ELEMENT_NODE,
    ELEMENT_PERIAPSIS,
    ELEMENT_ANOMALY,
    ORBITAL_ELEMENTS
};

/* Each returns why the orbit cannot be converted, or NULL. */
const char *hpc_orbit_to_state(double gm, const double *elements, double *x, double *v);
const char *hpc_state_to_orbit(double gm, const double *x, const double *v, double *elements);

#endif
