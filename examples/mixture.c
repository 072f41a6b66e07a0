/* Kob and Andersen's glass-forming mixture, held at a temperature: its pressure, and how far its
 * particles wander. */
#include "check.h"

#include <math.h>

enum {
    SIDE = 10,
    N = SIDE * SIDE * SIDE,
    VALUES = 3 * N,
    SAMPLES = 200
};

int main(void) {
    const double density = 1.2, temperature = 1, side = cbrt(N / density);
    static double x[VALUES], start[VALUES];
    static int64_t species[N];
    for (int i = 0; i < N; i++) {
        species[i] = (i + i / SIDE * 2) % 5 == 0;
        for (int c = 0, site = i; c < 3; c++, site /= SIDE)
            x[3 * i + c] = side / SIDE * (site % SIDE);
    }

    hpc_pair_options pairs = HPC_PAIR_OPTIONS_INIT;
    pairs.shift = HPC_SHIFT_ENERGY;
    pairs.species = 2;
    pairs.epsilon = (double[]){1, 1.5, 1.5, 0.5};
    pairs.sigma = (double[]){1, 0.8, 0.8, 0.88};
    pairs.cutoff = (double[]){2.5, 2, 2, 2.2};

    particle_sim *sim = NULL;
    check(particle_sim_create(3, N, &sim));
    check(particle_sim_set(sim, HPC_POSITION, x, VALUES));
    check(particle_sim_set_integers(sim, HPC_SPECIES, species, N));
    check(particle_sim_set_box(sim, (double[]){0, 0, 0}, (double[]){side, side, side},
                               (hpc_boundary[]){HPC_PERIODIC, HPC_PERIODIC, HPC_PERIODIC}));
    check(particle_sim_set_pair_force(sim, &pairs));
    check(particle_sim_set_integrator(sim, HPC_VELOCITY_VERLET, 0.005));

    /* Melt the lattice, and then let the liquid settle. */
    check(particle_sim_set_thermostat(sim, 3 * temperature, 1, 42));
    check(particle_sim_step(sim, 1000));
    check(particle_sim_set_thermostat(sim, temperature, 1, 42));
    check(particle_sim_step(sim, 2000));

    double pressure = 0, wandered = 0;
    check(particle_sim_get(sim, HPC_UNWRAPPED_POSITION, start, VALUES));
    for (int sample = 0; sample < SAMPLES; sample++) {
        check(particle_sim_step(sim, 10));
        pressure += measure(sim, HPC_PRESSURE) / SAMPLES;
    }
    check(particle_sim_get(sim, HPC_UNWRAPPED_POSITION, x, VALUES));
    for (int k = 0; k < VALUES; k++)
        wandered += (x[k] - start[k]) * (x[k] - start[k]) / N;
    particle_sim_destroy(sim);

    printf("pressure %.2f; mean square displacement %.2f after a time of 10\n", pressure, wandered);
    return !(fabs(pressure - 9.85) < 0.35 && wandered > 0.3 && wandered < 1);
}
