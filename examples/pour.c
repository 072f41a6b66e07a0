/* Grains of many sizes are poured into a box, and those that settle in one corner are drained. */
#include "check.h"

#include <math.h>

enum {
    ROW = 10,
    POURS = 40,
    MOST = ROW * POURS
};

/* Weight, and a little air. */
static int weight(void *user, double time, int64_t count, const double *x, const double *v,
                  double *forces) {
    (void)user, (void)time, (void)x;
    for (int64_t k = 0; k < 2 * count; k++)
        forces[k] = -(double)(k % 2) - 0.5 * v[k];
    return 0;
}

int main(void) {
    static double x[MOST][2], radius[MOST];
    int64_t count = 0, drained = 0, rows[MOST];
    hpc_pair_options pairs = HPC_PAIR_OPTIONS_INIT;
    pairs.law = HPC_LAW_HERTZ;
    pairs.epsilon = (double[]){5000}; /* with no sigma, the radii say where grains touch */

    particle_sim *sim = NULL;
    check(particle_sim_create(2, 0, &sim));
    check(particle_sim_set_box(sim, (double[]){0, 0}, (double[]){15, 40},
                               (hpc_boundary[]){HPC_REFLECT, HPC_REFLECT}));
    check(particle_sim_set_pair_force(sim, &pairs));
    check(particle_sim_set_force_callback(sim, weight, NULL));
    check(particle_sim_set_integrator(sim, HPC_VELOCITY_VERLET, 0.005));

    for (int pour = 0; pour < POURS; pour++) {
        for (int k = 0; k < ROW; k++)
            x[k][0] = 1 + 1.4 * k + 0.1 * sin(pour + k * k), x[k][1] = 35;
        check(particle_sim_insert(sim, ROW, *x, NULL));
        count += ROW;
        check(particle_sim_get(sim, HPC_RADIUS, radius, count));
        for (int k = 0; k < ROW; k++)
            radius[count - ROW + k] = 0.5 + 0.1 * cos(pour * k);
        check(particle_sim_set(sim, HPC_RADIUS, radius, count));
        check(particle_sim_step(sim, 600));

        int64_t leaving = 0;
        check(particle_sim_get(sim, HPC_POSITION, *x, 2 * count));
        for (int64_t i = 0; i < count; i++)
            if (x[i][0] < 2 && x[i][1] < 1)
                rows[leaving++] = i;
        check(particle_sim_remove(sim, leaving, rows));
        count -= leaving, drained += leaving;
    }
    check(particle_sim_step(sim, 10000));
    const double agitation = measure(sim, HPC_TEMPERATURE), time = measure(sim, HPC_TIME);
    particle_sim_destroy(sim);

    printf("at time %g, %d grains have drained and %d have settled\n", time, (int)drained,
           (int)count);
    return !(drained > 10 && count > MOST / 2 && agitation < 0.01);
}
