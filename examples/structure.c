/* The radial distribution function g(r) of a liquid, in a skewed cell. */
#include "check.h"

#include <math.h>

enum {
    ACROSS = 10,
    COUNT = ACROSS * ACROSS * ACROSS,
    BINS = 30,
    SAMPLES = 20
};

static const double density = 0.8, furthest = 3;

/* The primitive cell of a face-centred cubic crystal, ten times over in each direction. */
static particle_sim *start_crystal(void) {
    static double x[COUNT][3];
    const double side = ACROSS * cbrt(0.5 / density),
                 vectors[] = {0, side, side, side, 0, side, side, side, 0};
    for (int i = 0; i < COUNT; i++)
        for (int k = 0, rest = i; k < 3; k++, rest /= ACROSS)
            for (int c = 0; c < 3; c++)
                x[i][c] += rest % ACROSS * vectors[3 * k + c] / ACROSS;
    particle_sim *sim = NULL;
    hpc_pair_options pairs = HPC_PAIR_OPTIONS_INIT;
    pairs.epsilon = pairs.sigma = &(double){1};
    pairs.cutoff = &(double){2.5};
    check(particle_sim_create(3, COUNT, &sim));
    check(particle_sim_set_cell(sim, (double[]){0, 0, 0}, vectors,
                                (hpc_boundary[]){HPC_PERIODIC, HPC_PERIODIC, HPC_PERIODIC}));
    check(particle_sim_set(sim, HPC_POSITION, x[0], 3L * COUNT));
    check(particle_sim_set_pair_force(sim, &pairs));
    check(particle_sim_set_integrator(sim, HPC_VELOCITY_VERLET, 0.005));
    check(particle_sim_set_thermostat(sim, 1.5, 1, 42));
    return sim;
}

/* The first call counts the pairs, and the second gets their distances. */
static void add_distances(particle_sim *sim, double *histogram) {
    int64_t count = 0;
    check(particle_sim_list_pairs(sim, furthest, 0, NULL, NULL, &count));
    double *distances = calloc((size_t)count + 1, sizeof *distances);
    if (!distances)
        exit(1);
    check(particle_sim_list_pairs(sim, furthest, count, NULL, distances, &count));
    for (int64_t k = 0; k < count; k++)
        histogram[(int)fmin(distances[k] / furthest * BINS, BINS - 1)]++;
    free(distances);
}

int main(void) {
    double g[BINS] = {0};
    particle_sim *sim = start_crystal();
    check(particle_sim_step(sim, 1000));
    for (int sample = 0; sample < SAMPLES; sample++) {
        check(particle_sim_step(sim, 20));
        add_distances(sim, g);
    }
    particle_sim_destroy(sim);
    /* g is the count in a shell over that of an ideal gas. */
    for (int bin = 0; bin < BINS; bin++) {
        const double inner = furthest * bin / BINS, outer = furthest * (bin + 1) / BINS,
                     shell = 4 * acos(-1) / 3 * (pow(outer, 3) - pow(inner, 3));
        g[bin] /= SAMPLES * (COUNT / 2.0) * density * shell;
        printf("%.2f %.3f\n", (inner + outer) / 2, g[bin]);
    }
    /* A liquid has an empty core, a first shell, and no order far away. */
    return !(g[5] == 0 && g[10] > 2 && fabs(g[BINS - 1] - 1) < 0.1);
}
