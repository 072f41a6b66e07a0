/* A force of the caller's own: two species that dislike each other, and so separate. */
#include "check.h"

#include <math.h>

enum {
    SIDE = 32,
    N = SIDE * SIDE,
    VALUES = 2 * N
};

/* A plain loop over a batch, which the compiler can vectorise. It may run on several threads. */
static void springs(void *user, int64_t count, const int64_t *i, const int64_t *j, const double *r2,
                    double *force_over_r, double *energy) {
    const int *species = user;
    for (int64_t p = 0; p < count; p++) {
        const double stiffness = species[i[p]] == species[j[p]] ? 10 : 40, r = sqrt(r2[p]);
        force_over_r[p] = stiffness * (1 - r) / r;
        energy[p] = 0.5 * stiffness * (1 - r) * (1 - r);
    }
}

int main(void) {
    static double x[N][2], drag[N];
    static int species[N];
    for (int row = 0, i = 0; row < SIDE; row++)
        for (int column = 0; column < SIDE; column++, i++) {
            x[i][0] = 0.5 * column + 0.1 * sin(i), x[i][1] = 0.5 * row + 0.1 * cos(3 * i);
            species[i] = (row + column) % 2;
            drag[i] = 1;
        }

    particle_sim *sim = NULL;
    check(particle_sim_create(2, N, &sim));
    check(particle_sim_set(sim, HPC_POSITION, *x, VALUES));
    check(particle_sim_set(sim, HPC_DRAG, drag, N));
    check(particle_sim_set_box(sim, (double[]){0, 0}, (double[]){16, 16},
                               (hpc_boundary[]){HPC_PERIODIC, HPC_PERIODIC}));
    check(particle_sim_set_pair_callback(sim, 1.0, springs, species));
    check(particle_sim_set_integrator(sim, HPC_VELOCITY_VERLET, 0.01));

    const double mixed = measure(sim, HPC_POTENTIAL_ENERGY);
    check(particle_sim_step(sim, 1000));
    const double separated = measure(sim, HPC_POTENTIAL_ENERGY);
    printf("the potential energy falls from %.0f to %.0f\n", mixed, separated);
    particle_sim_destroy(sim);
    return !(separated < 0.7 * mixed);
}
