#include "pinned/problems_1_1.h"

enum {
    N = PINNED_COUNT
};

const char *later_name(later_problem problem) {
    static const char *const names[] = {"discs",   "boulders", "overlap",
                                        "tethers", "planets",  "population"};
    return names[problem];
}

static int tethers(void *user, double time, int64_t count, const double *positions,
                   const double *velocities, double *forces) {
    (void)user;
    for (int64_t k = 0; k < 3 * count; k++)
        forces[k] = time - 0.25 * positions[k] - 0.125 * velocities[k];
    return 0;
}

hpc_status later_set_callback(particle_sim *sim) {
    return particle_sim_set_force_callback(sim, tethers, NULL);
}

static int set_law(particle_sim *sim, hpc_law law, hpc_precision precision, double epsilon) {
    hpc_pair_options options = HPC_PAIR_OPTIONS_INIT;
    options.law = (int32_t)law, options.precision = (int32_t)precision;
    options.epsilon = &epsilon, options.cutoff = &(double){2.5};
    options.sigma = law == HPC_LAW_LENNARD_JONES ? &(double){1} : NULL;
    return particle_sim_set_pair_force(sim, &options) == HPC_OK;
}

/* The first `few` particles get one value, and the rest about another. */
static int set_two_kinds(particle_sim *sim, hpc_field field, int few, double theirs, double usual) {
    double values[N];
    for (int i = 0; i < N; i++)
        values[i] = (i < few ? theirs : usual) * (1 + i / 1024.0);
    return particle_sim_set(sim, field, values, N) == HPC_OK;
}

static int push_two_together(particle_sim *sim) {
    double x[3 * N];
    if (particle_sim_get(sim, HPC_POSITION, x, (int64_t)3 * N))
        return 0;
    x[3] = x[0] + 0.25, x[4] = x[1] + 0.125, x[5] = x[2];
    return !particle_sim_set(sim, HPC_POSITION, x, (int64_t)3 * N) &&
           !particle_sim_set_integrator(sim, HPC_VELOCITY_VERLET, 0x1p-24);
}

static int exchange_particles(particle_sim *sim) {
    int64_t labels[N];
    double x[3 * N];
    for (int i = 0; i < N; i++)
        labels[i] = i * i % 7;
    return !particle_sim_set_integers(sim, HPC_TAG, labels, N) &&
           !particle_sim_set_integers(sim, HPC_SPECIES, labels, N) &&
           !particle_sim_name_species(sim, 4, "Ar") &&
           !particle_sim_get(sim, HPC_POSITION, x, (int64_t)3 * N) &&
           !particle_sim_remove(sim, 2, (int64_t[]){1, 0}) && !particle_sim_insert(sim, 2, x, NULL);
}

static int configure(particle_sim *sim, later_problem problem) {
    if (problem == PINNED_DISCS)
        return set_two_kinds(sim, HPC_RADIUS, 40, 0.6, 0.45) &&
               set_two_kinds(sim, HPC_DRAG, 9, 0, 0.5) &&
               set_law(sim, HPC_LAW_HARMONIC, HPC_PRECISION_MIXED, 50);
    if (problem == PINNED_BOULDERS)
        return set_two_kinds(sim, HPC_RADIUS, 3, 1.3, 0.2) &&
               set_law(sim, HPC_LAW_HERTZ, HPC_PRECISION_DOUBLE, 300);
    if (problem == PINNED_PLANETS) /* whose gravity is PORTABLE, since the hash has the energy */
        return set_two_kinds(sim, HPC_MASS, 5, 0.01, 0) && !particle_sim_set_central_mass(sim, 2) &&
               !particle_sim_set_integrator(sim, HPC_HERMITE, 0.3);
    return set_law(sim, HPC_LAW_LENNARD_JONES, HPC_PRECISION_DOUBLE, 1) &&
           (problem == PINNED_OVERLAP   ? push_two_together(sim)
            : problem == PINNED_TETHERS ? !later_set_callback(sim)
                                        : exchange_particles(sim));
}

particle_sim *later_start(later_problem problem) {
    particle_sim *sim = pinned_start(problem == PINNED_DISCS     ? PINNED_CALLBACK
                                     : problem == PINNED_PLANETS ? PINNED_GRAVITY
                                                                 : PINNED_MELT,
                                     HPC_VELOCITY_VERLET);
    if (sim && configure(sim, problem))
        return sim;
    particle_sim_destroy(sim);
    return NULL;
}

uint64_t later_hash(particle_sim *sim) {
    particle_sim_info info = {.size = sizeof info};
    struct {
        double unwrapped[3 * N], tensor[9], temperature, distances[N];
        int64_t species[N], tags[N], pairs[2 * N], count;
    } all = {0};
    if (particle_sim_describe(sim, &info) ||
        particle_sim_get(sim, HPC_UNWRAPPED_POSITION, all.unwrapped, (int64_t)info.dim * N) ||
        (info.boundary[2] != HPC_OPEN && particle_sim_pressure_tensor(sim, all.tensor)) ||
        particle_sim_measure(sim, HPC_TEMPERATURE, &all.temperature) ||
        particle_sim_get_integers(sim, HPC_SPECIES, all.species, N) ||
        particle_sim_get_integers(sim, HPC_TAG, all.tags, N) ||
        particle_sim_list_pairs(sim, 1.25, N, all.pairs, all.distances, &all.count))
        return 0;
    const uint64_t hash = pinned_hash(sim);
    return hash ? pinned_add_to_hash(hash, &all, sizeof all / 8) : 0;
}
