/* A year of the Earth round the Sun, in astronomical units, years and solar masses. */
#include "check.h"

#include <math.h>

int main(void) {
    const double two_pi = 6.283185307179586;
    double x[2][3] = {{0, 0, 0}, {1, 0, 0}}, v[2][3] = {{0, 0, 0}, {0, two_pi, 0}},
           mass[2] = {1, 3e-6}, a[2][3];
    hpc_gravity_options options = HPC_GRAVITY_OPTIONS_INIT;
    options.g = two_pi * two_pi;

    check(hpc_gravity(3, 2, *x, mass, &options, *a, NULL));
    printf("the Earth falls towards the Sun at %.3f AU a year squared\n", -a[1][0]);

    particle_sim *sim = NULL;
    check(particle_sim_create(3, 2, &sim));
    check(particle_sim_set(sim, HPC_POSITION, *x, 6));
    check(particle_sim_set(sim, HPC_VELOCITY, *v, 6));
    check(particle_sim_set(sim, HPC_MASS, mass, 2));
    check(particle_sim_set_gravity(sim, &options));
    check(particle_sim_set_integrator(sim, HPC_HERMITE,
                                      1)); /* it finds its own steps within the year */
    check(particle_sim_step(sim, 1));
    check(particle_sim_get(sim, HPC_POSITION, *x, 6));
    particle_sim_destroy(sim);

    const double miss = hypot(x[1][0] - 1, x[1][1]);
    printf("a year later it is %.1e AU from where it began\n", miss);
    return !(miss < 1e-3);
}
