#include "pinned/problems.h"

#include <string.h>

enum {
    N = PINNED_COUNT,
    POINTS = 50
};

const char *pinned_name(pinned_problem problem) {
    static const char *const names[] = {"gas", "melt", "table", "callback", "gravity", "disc"};
    return names[problem];
}

static double next_fraction(uint64_t *state) {
    *state = *state * 6364136223846793005U + 1442695040888963407U;
    return (double)(*state >> 11) * 0x1p-53;
}

static void two_species(void *user, int64_t count, const int64_t *i, const int64_t *j,
                        const double *r2, double *force_over_r, double *energy) {
    (void)user;
    for (int64_t p = 0; p < count; p++) {
        force_over_r[p] = (double)(1 + i[p] % 2 + 3 * (j[p] % 2)) * (2.25 - r2[p]);
        energy[p] = 0.25 * force_over_r[p] * (2.25 - r2[p]);
    }
}

hpc_status pinned_set_callback(particle_sim *sim) {
    return particle_sim_set_pair_callback(sim, 1.5, two_species, NULL);
}

static hpc_status set_force(particle_sim *sim, pinned_problem problem) {
    double forces[POINTS];
    for (int k = 0; k < POINTS; k++) {
        const double s = 1 / (0.7 + 1.8 * k / (POINTS - 1)), s6 = s * s * s * s * s * s;
        forces[k] = 24 * s * s6 * (2 * s6 - 1);
    }
    hpc_gravity_options gravity = HPC_GRAVITY_OPTIONS_INIT;
    gravity.precision = HPC_PRECISION_PORTABLE;
    gravity.g = problem == PINNED_DISC ? 2 : 1;
    gravity.softening = problem == PINNED_DISC ? 0 : 0.05;
    switch (problem) {
    case PINNED_GAS:
        return particle_sim_set_soft_repulsion(sim, 0.01, 0.0001);
    case PINNED_MELT:
        return particle_sim_set_lennard_jones(sim, 1, 1, 2.5);
    case PINNED_TABLE:
        return particle_sim_set_pair_table(sim, 0.7, 2.5, forces, POINTS);
    case PINNED_CALLBACK:
        return pinned_set_callback(sim);
    default:
        return particle_sim_set_gravity(sim, &gravity);
    }
}

static int set_between(particle_sim *sim, hpc_field field, int count, double low, double high,
                       uint64_t *state) {
    double values[3 * N];
    for (int k = 0; k < count; k++)
        values[k] = low + (high - low) * next_fraction(state);
    return particle_sim_set(sim, field, values, count) == HPC_OK;
}

static const struct {
    int dim, across;
    double spacing, dt, least_mass, most_mass;
    hpc_boundary boundary[3];
} shapes[] = {{2, 12, 0.02, 0.0005, 0.01, 0.01, {HPC_REFLECT, HPC_REFLECT}},
              {3, 5, 1.08, 0.004, 1, 1, {HPC_PERIODIC, HPC_PERIODIC, HPC_PERIODIC}},
              {3, 5, 1.1, 0.003, 0.5, 2, {HPC_PERIODIC, HPC_REFLECT, HPC_OPEN}},
              {2, 12, 0.9, 0.01, 0.5, 2, {HPC_PERIODIC, HPC_OPEN}},
              {3, 5, 0.5, 0.001, 0.005, 0.01, {HPC_OPEN}},
              {3, 5, 3, 0.02, 1.1, 2, {HPC_OPEN}}};

particle_sim *pinned_start(pinned_problem problem, hpc_integrator integrator) {
    const int dim = shapes[problem].dim, across = shapes[problem].across;
    const double spacing = shapes[problem].spacing, side = across * spacing;
    const double lo = problem == PINNED_DISC ? 40 : -0.25 * side;
    uint64_t state = 1 + (uint64_t)problem;
    double x[3 * N];
    for (int i = 0; i < N; i++)
        for (int c = 0, site = i * 37 % N; c < dim; c++, site /= across)
            x[dim * i + c] = lo + spacing * (site % across + 0.1 * next_fraction(&state));
    particle_sim *sim = NULL;
    int good = !particle_sim_create(dim, N, &sim) &&
               !particle_sim_set(sim, HPC_POSITION, x, (int64_t)dim * N) &&
               set_between(sim, HPC_VELOCITY, dim * N, -1.5, 1.5, &state) &&
               set_between(sim, HPC_MASS, N, shapes[problem].least_mass, shapes[problem].most_mass,
                           &state) &&
               !particle_sim_set_box(sim, (double[]){lo, lo, lo},
                                     (double[]){lo + side, lo + side, lo + side},
                                     shapes[problem].boundary) &&
               !set_force(sim, problem) &&
               !particle_sim_set_integrator(sim, integrator, shapes[problem].dt);
    if (good && problem == PINNED_TABLE)
        good = set_between(sim, HPC_EXTERNAL_FORCE, dim * N, -1, 1, &state);
    if (good && problem == PINNED_DISC)
        good = set_between(sim, HPC_RADIUS, N, 0.5, 1.5, &state) &&
               set_between(sim, HPC_DRAG, N, 0, 0.1, &state) &&
               !particle_sim_set_central_mass(sim, 2000) &&
               !particle_sim_set_flow(sim, (double[]){-0.9, -0.4, 0});
    if (!good)
        particle_sim_destroy(sim);
    return good ? sim : NULL;
}

uint64_t pinned_add_to_hash(uint64_t hash, const void *words, int64_t count) {
    for (int64_t k = 0; k < count; k++) {
        uint64_t word = 0;
        memcpy(&word, (const char *)words + 8 * k, sizeof word);
        hash = (hash ^ word) * 0x9E3779B97F4A7C15U;
        hash ^= hash >> 32;
    }
    return hash;
}

uint64_t pinned_hash(particle_sim *sim) {
    particle_sim_info info = {.size = sizeof info};
    double values[3 * N];
    uint64_t hash = 1;
    if (particle_sim_describe(sim, &info))
        return 0;
    for (hpc_field field = HPC_POSITION; field <= HPC_DRAG; field++) {
        const int64_t count = field == HPC_MASS || field >= HPC_RADIUS ? N : N * info.dim;
        if (particle_sim_get(sim, field, values, count))
            return 0;
        hash = pinned_add_to_hash(hash, values, count);
    }
    for (hpc_quantity quantity = HPC_KINETIC_ENERGY; quantity <= HPC_COLLISIONS; quantity++) {
        if (particle_sim_measure(sim, quantity, values))
            return 0;
        hash = pinned_add_to_hash(hash, values, 1);
    }
    return hash;
}
