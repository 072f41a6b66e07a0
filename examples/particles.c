/* A block of soft discs, packed too tightly, bursts into a reflecting box. */
#include "check.h"

#include <math.h>

enum {
    SIDE = 30,
    N = SIDE * SIDE,
    VALUES = 2 * N
};

int main(void) {
    static double x[N][2];
    for (int row = 0, i = 0; row < SIDE; row++)
        for (int column = 0; column < SIDE; column++, i++)
            x[i][0] = 0.9 * column + 0.1 * (row % 2), x[i][1] = 0.9 * row;

    particle_sim *sim = NULL;
    check(particle_sim_create(2, N, &sim));
    check(particle_sim_set(sim, HPC_POSITION, *x, VALUES));
    check(particle_sim_set_box(sim, (double[]){-5, -5}, (double[]){40, 40},
                               (hpc_boundary[]){HPC_REFLECT, HPC_REFLECT}));
    hpc_pair_options pairs = HPC_PAIR_OPTIONS_INIT;
    pairs.law = HPC_LAW_HARMONIC;
    pairs.epsilon = pairs.sigma = (double[]){1};
    check(particle_sim_set_pair_force(sim, &pairs));
    check(particle_sim_set_integrator(sim, HPC_VELOCITY_VERLET, 0.01));

    const double before = total_energy(sim);
    check(particle_sim_step(sim, 5000));
    int64_t contacts = 0;
    check(particle_sim_list_pairs(sim, 1.0, 0, NULL, NULL, &contacts));
    const double drift = total_energy(sim) / before - 1;
    printf("%lld pairs are in contact; the energy has drifted by %.1e\n", (long long)contacts,
           drift);
    particle_sim_destroy(sim);
    return !(fabs(drift) < 1e-3);
}
