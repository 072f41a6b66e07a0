/* Berendsen's thermostat, written round particle_sim_step. Changing velocities costs only the
 * copies. */
#include "check.h"

#include <math.h>

enum {
    SIDE = 8,
    N = SIDE * SIDE * SIDE,
    VALUES = 3 * N
};

static double temperature_of(particle_sim *sim) {
    return 2 * measure(sim, HPC_KINETIC_ENERGY) / VALUES;
}

int main(void) {
    const double target = 1.5, dt = 0.004, relaxation = 0.05, spacing = 1.1, side = SIDE * spacing;
    static double x[VALUES], v[VALUES];
    for (int i = 0; i < N; i++)
        for (int c = 0, site = i; c < 3; c++, site /= SIDE) {
            x[3 * i + c] = spacing * (site % SIDE);
            v[3 * i + c] = 0.3 * sin(i * i + c);
        }

    particle_sim *sim = NULL;
    check(particle_sim_create(3, N, &sim));
    check(particle_sim_set(sim, HPC_POSITION, x, VALUES));
    check(particle_sim_set(sim, HPC_VELOCITY, v, VALUES));
    check(particle_sim_set_box(sim, (double[]){0, 0, 0}, (double[]){side, side, side},
                               (hpc_boundary[]){HPC_PERIODIC, HPC_PERIODIC, HPC_PERIODIC}));
    check(particle_sim_set_lennard_jones(sim, 1, 1, 2.5));
    check(particle_sim_set_integrator(sim, HPC_VELOCITY_VERLET, dt));

    for (int step = 0; step < 500; step++) {
        check(particle_sim_step(sim, 1));
        const double scale = sqrt(1 + dt / relaxation * (target / temperature_of(sim) - 1));
        check(particle_sim_get(sim, HPC_VELOCITY, v, VALUES));
        for (int k = 0; k < VALUES; k++)
            v[k] *= scale;
        check(particle_sim_set(sim, HPC_VELOCITY, v, VALUES));
    }

    const double temperature = temperature_of(sim);
    const double pressure = (N * temperature + measure(sim, HPC_VIRIAL) / 3) / (side * side * side);
    printf("temperature %.2f, pressure %.2f\n", temperature, pressure);
    particle_sim_destroy(sim);
    return !(fabs(temperature - target) < 0.15);
}
