/* A melt of Kremer and Grest's bead-spring chains: the length of a bond, and the pressure. */
#include "check.h"
#include <math.h>

enum {
    SIDE = 8,
    BEADS = 64,
    N = SIDE * SIDE * SIDE,
    VALUES = 3 * N,
    SAMPLES = 200
};

int main(void) {
    /* Each chain winds through one layer of a cubic lattice. */
    static double x[N][3];
    static int64_t bonds[N][2];
    const double spacing = cbrt(1 / 0.85), side = SIDE * spacing;
    int64_t bond_count = 0;
    for (int i = 0; i < N; i++) {
        const int line = i / SIDE, layer = i / BEADS;
        x[i][0] = spacing * (line % 2 ? SIDE - 1 - i % SIDE : i % SIDE);
        x[i][1] = spacing * (line % SIDE), x[i][2] = spacing * layer;
        if (i % BEADS > 0)
            bonds[bond_count][0] = i - 1, bonds[bond_count++][1] = i;
    }

    /* Weeks, Chandler and Andersen's repulsion: Lennard-Jones, cut off at its minimum. */
    hpc_pair_options pairs = HPC_PAIR_OPTIONS_INIT;
    pairs.shift = HPC_SHIFT_ENERGY;
    pairs.epsilon = pairs.sigma = (double[]){1};
    pairs.cutoff = (double[]){pow(2, 1.0 / 6)};

    /* A bond has that repulsion too, so the pair force leaves bonded beads out. */
    hpc_bonded_options fene = HPC_BONDED_OPTIONS_INIT;
    fene.law = HPC_BOND_FENE;
    fene.k = (double[]){30}, fene.rest = (double[]){1.5};
    fene.epsilon = fene.sigma = pairs.sigma;

    particle_sim *sim = NULL;
    check(particle_sim_create(3, N, &sim));
    check(particle_sim_set(sim, HPC_POSITION, *x, VALUES));
    check(particle_sim_set_box(sim, (double[]){0, 0, 0}, (double[]){side, side, side},
                               (hpc_boundary[]){HPC_PERIODIC, HPC_PERIODIC, HPC_PERIODIC}));
    check(particle_sim_set_pair_force(sim, &pairs));
    check(particle_sim_set_topology(sim, HPC_TERM_BONDS, bond_count, *bonds, NULL));
    check(particle_sim_set_bonded_force(sim, &fene));
    check(particle_sim_set_exclusions(sim, (double[]){0, 1, 1}));
    check(particle_sim_set_integrator(sim, HPC_VELOCITY_VERLET, 0.006));
    check(particle_sim_set_thermostat(sim, 1, 1, 42));
    check(particle_sim_step(sim, 4000));

    double length = 0, pressure = 0;
    for (int sample = 0; sample < SAMPLES; sample++) {
        check(particle_sim_step(sim, 20));
        check(particle_sim_get(sim, HPC_UNWRAPPED_POSITION, *x, VALUES));
        for (int k = 0; k < bond_count; k++) {
            const double *a = x[bonds[k][0]], *b = x[bonds[k][1]];
            length += hypot(hypot(a[0] - b[0], a[1] - b[1]), a[2] - b[2]) /
                      (double)(SAMPLES * bond_count);
        }
        pressure += measure(sim, HPC_PRESSURE) / SAMPLES;
    }
    particle_sim_destroy(sim);

    printf("a bond is %.3f long, and the pressure is %.2f\n", length, pressure);
    return !(fabs(length - 0.965) < 0.003 && fabs(pressure - 4.9) < 0.3);
}
