/* Chains of beads in a heat bath. The library repels the beads, and a callback adds their springs.
 */
#include "check.h"

#include <math.h>

enum {
    CHAINS = 16,
    BEADS = 20,
    N = CHAINS * BEADS,
    VALUES = 3 * N,
    SAMPLES = 400
};

static const double stiffness = 200, length = 1.5;

static double stretch_of(const double *from) {
    return hypot(hypot(from[3] - from[0], from[4] - from[1]), from[5] - from[2]) - length;
}

static int springs(void *user, double time, int64_t count, const double *x, const double *v,
                   double *forces) {
    (void)user, (void)time, (void)v;
    for (int64_t i = 0; i < count; i++) {
        const double stretch = i % BEADS < BEADS - 1 ? stretch_of(x + 3 * i) : 0;
        for (int64_t k = 3 * i; k < 3 * i + 3 && stretch != 0; k++) {
            const double pull = stiffness * stretch / (length + stretch) * (x[k + 3] - x[k]);
            forces[k] += pull;
            forces[k + 3] -= pull;
        }
    }
    return 0;
}

int main(void) {
    static double x[N][3];
    for (int chain = 0, i = 0; chain < CHAINS; chain++)
        for (int bead = 0; bead < BEADS; bead++, i++)
            x[i][0] = length * bead, x[i][1] = 3.0 * chain;

    /* Weeks, Chandler and Andersen's repulsion: Lennard-Jones, cut off at its minimum. */
    hpc_pair_options pairs = HPC_PAIR_OPTIONS_INIT;
    pairs.shift = HPC_SHIFT_ENERGY;
    pairs.epsilon = pairs.sigma = (double[]){1};
    pairs.cutoff = (double[]){pow(2, 1.0 / 6)};

    particle_sim *sim = NULL;
    check(particle_sim_create(3, N, &sim));
    check(particle_sim_set(sim, HPC_POSITION, *x, VALUES));
    check(particle_sim_set_pair_force(sim, &pairs));
    check(particle_sim_set_force_callback(sim, springs, NULL));
    check(particle_sim_set_integrator(sim, HPC_VELOCITY_VERLET, 0.005));
    check(particle_sim_set_thermostat(sim, 1, 1, 42));
    check(particle_sim_step(sim, 4000));

    double energy = 0;
    for (int sample = 0; sample < SAMPLES; sample++) {
        check(particle_sim_step(sim, 20));
        check(particle_sim_get(sim, HPC_POSITION, *x, VALUES));
        for (int i = 0; i < N; i++)
            energy += i % BEADS < BEADS - 1 ? stiffness / 2 * pow(stretch_of(x[i]), 2) : 0;
    }
    particle_sim_destroy(sim);

    energy /= SAMPLES * (N - CHAINS);
    printf("a spring holds %.3f on average, where equipartition gives 0.5\n", energy);
    return !(fabs(energy - 0.5) < 0.03);
}
