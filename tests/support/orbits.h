/* Simulations of a few bodies in three dimensions, with G = 1. */
#ifndef TESTS_SUPPORT_ORBITS_H
#define TESTS_SUPPORT_ORBITS_H

#include "support/scenario.h"

/* Rows of mass, radius, position and velocity. */
particle_sim *bodies_from(int64_t n, const double (*rows)[8], hpc_integrator integrator, double dt);

/* A unit mass at rest at the origin, and then rows of a mass and six elements about it. */
scenario planetary_scenario(int64_t planets, const double (*rows)[7], hpc_integrator integrator,
                            double dt);
particle_sim *planets_from(int64_t planets, const double (*rows)[7], hpc_integrator integrator,
                           double dt);

double total_energy(particle_sim *sim);
double element_of(particle_sim *sim, int64_t body, int element);
hpc_event next_event(particle_sim *sim);

/* The largest difference between their coordinates. */
double distance_between(particle_sim *one, particle_sim *other);

#endif
