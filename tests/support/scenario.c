#include "support/scenario.h"

void table_forces(double *forces) {
    for (int k = 0; k < TABLE_POINTS; k++)
        forces[k] = 3 * cos(0.1 * k) * (TABLE_POINTS - 1 - k) / TABLE_POINTS;
}

void mixture_force(void *user, int64_t count, const int64_t *i, const int64_t *j, const double *r2,
                   double *force_over_r, double *energy) {
    const double cutoff2 = *(const double *)user * *(const double *)user;
    for (int64_t p = 0; p < count; p++) {
        const double strength =
            i[p] < j[p] && r2[p] < cutoff2 ? (double)(1 + i[p] % 2 + 3 * (j[p] % 2)) : NAN;
        force_over_r[p] = strength * (cutoff2 - r2[p]);
        energy[p] = 0.25 * force_over_r[p] * (cutoff2 - r2[p]);
    }
}

int swirl(void *user, double time, int64_t count, const double *positions, const double *velocities,
          double *forces) {
    const int64_t dim = *(const int *)user;
    for (int64_t k = 0; k < count * dim; k++)
        forces[k] += 0.3 * positions[k] / (1 + positions[k] * positions[k]) * (1 + time) -
                     0.2 * velocities[k - k % dim + (k + 1) % dim];
    return 0;
}

int64_t values_per_particle(int dim, hpc_field field) {
    switch (field) {
    case HPC_POSITION:
    case HPC_VELOCITY:
    case HPC_ACCELERATION:
    case HPC_EXTERNAL_FORCE:
    case HPC_UNWRAPPED_POSITION:
    case HPC_FORCE:
        return dim;
    case HPC_SPIN:
        return dim == 3 ? 3 : 1;
    case HPC_PARTICLE_VIRIAL:
        return (int64_t)dim * dim;
    default:
        return 1;
    }
}

scenario plain_scenario(generator *random, int dim, int64_t n, double side) {
    scenario s = {.dim = dim,
                  .n = n,
                  .hi = {side, side, side},
                  .dt = 0.02,
                  .force = SOFT,
                  .cutoff = 1,
                  .sigma = 0.08,
                  .gravity = HPC_GRAVITY_OPTIONS_INIT};
    s.field[HPC_POSITION] = random_doubles(random, n * dim, 0, side);
    s.field[HPC_VELOCITY] = random_doubles(random, n * dim, -1, 1);
    return s;
}

scenario lattice_scenario(generator *random, int dim, int64_t across) {
    const double side = 1.1 * (double)across;
    scenario s = plain_scenario(random, dim, across * across * (dim == 3 ? across : 1), side);
    set_all_boundaries(&s, HPC_PERIODIC);
    for (int64_t k = 0, at = 0; k < s.n * dim; k++, at /= across) {
        at = k % dim == 0 ? k / dim : at;
        s.field[HPC_POSITION][k] = 1.1 * (double)(at % across) + random_between(random, 0.45, 0.65);
    }
    for (int c = 0; c < dim; c++)
        s.edges[c][c] = side;
    return s;
}

void set_all_boundaries(scenario *s, hpc_boundary boundary) {
    s->boundary[0] = s->boundary[1] = s->boundary[2] = boundary;
}

static void draw_fields(generator *random, scenario *s) {
    s->integrator = (hpc_integrator)random_below(random, 3);
    if (random_below(random, 3) > 0) {
        const bool equal = random_below(random, 2);
        s->field[HPC_MASS] = random_doubles(random, s->n, 0.7, equal ? 0.7 : 3);
    }
    if (random_below(random, 4) == 0)
        s->field[HPC_EXTERNAL_FORCE] = random_doubles(random, s->n * s->dim, -1, 1);
    if (random_below(random, 4) == 0) {
        s->field[HPC_DRAG] = random_doubles(random, s->n, 0, 0.5);
        s->flow[0] = 0.5, s->flow[1] = -0.25;
    }
    s->gm = random_below(random, 4) == 0 ? 0.3 : 0;
}

/* Lennard-Jones would blow up from a pair that chance put too close. Sites are taken out
 * of order. */
static void jitter_a_lattice(scenario *s, double side) {
    const int64_t across = (int64_t)ceil(pow((double)s->n, 1.0 / s->dim));
    for (int64_t i = 0; i < s->n; i++)
        for (int64_t c = 0, site = i * 100003 % s->n; c < s->dim; c++, site /= across) {
            double *x = &s->field[HPC_POSITION][i * s->dim + c];
            *x = ((double)(site % across) * side + 0.4 * *x) / (double)across;
        }
}

static scenario random_short_range(generator *random, int64_t most, scenario_force first_force,
                                   scenario_force last_force) {
    const int dim = 2 + random_below(random, 2);
    const int64_t n = 1 + random_below(random, (int)(random_below(random, 4) ? most : 30));
    const double neighbours = exp(random_between(random, log(0.1), log(40)));
    const double side = pow((double)n * (dim == 2 ? 3.14 : 4.19) / neighbours, 1.0 / dim);
    scenario s = plain_scenario(random, dim, n, side);
    s.force = (scenario_force)((int)first_force +
                               random_below(random, (int)(last_force - first_force) + 1));
    s.cutoff = random_between(random, 0.9, 1);
    if (s.force == LENNARD_JONES)
        jitter_a_lattice(&s, side);
    s.dt = (random_below(random, 8) ? 1 : -1) *
           (s.force == LENNARD_JONES ? 0.002 : random_between(random, 0.003, 0.06));
    for (int c = 0; c < dim; c++) {
        const double length = fmax(2, side * random_between(random, 0.6, 1.6));
        s.boundary[c] = (hpc_boundary)random_below(random, 3);
        s.lo[c] = random_between(random, -side, 3);
        s.hi[c] = s.lo[c] + length;
        for (int64_t i = 0; i < n; i++)
            s.field[HPC_POSITION][i * dim + c] =
                s.lo[c] + s.field[HPC_POSITION][i * dim + c] / side * length;
    }
    /* The closest pairs of the lattice then lie within the repulsive core. */
    for (int c = 0; c < dim && s.force == LENNARD_JONES; c++)
        s.sigma =
            fmin(c ? s.sigma : 0.9, 0.85 * (s.hi[c] - s.lo[c]) / ceil(pow((double)n, 1.0 / dim)));
    draw_fields(random, &s);
    return s;
}

scenario random_scenario(generator *random, int64_t most, scenario_force last_force) {
    return random_short_range(random, most, SOFT, last_force);
}

void use_pair_law(scenario *s, hpc_law law, int64_t species, double cutoff) {
    const int64_t pairs = species * species;
    free(s->matrices);
    double *m = s->matrices = new_doubles(pairs * (4 + TABLE_POINTS));
    for (int64_t pair = 0; pair < pairs; pair++) {
        m[pair] = m[pairs + pair] = 1;
        m[2 * pairs + pair] = cutoff;
        m[3 * pairs + pair] = 0.2 * cutoff;
        table_forces(m + 4 * pairs + pair * TABLE_POINTS);
    }
    s->force = MIXTURE;
    s->pairs = (hpc_pair_options){
        sizeof s->pairs, (int32_t)law,  HPC_SHIFT_NONE, HPC_PRECISION_DOUBLE, species,      m,
        m + pairs,       m + 2 * pairs, TABLE_POINTS,   m + 3 * pairs,        m + 4 * pairs};
}

double *entries_of(scenario *s, const double *array) {
    return s->matrices + (array - s->matrices);
}

/* In some, the last species has a far longer range than the others, and few particles. */
static void draw_species(generator *random, scenario *s, bool with_giants) {
    const int64_t n = s->pairs.species;
    const bool lennard_jones = s->pairs.law == HPC_LAW_LENNARD_JONES;
    for (int64_t a = 0; a < n; a++)
        for (int64_t b = a; b < n; b++) {
            const double size = random_between(random, 0.8, 1) *
                                (with_giants && a < n - 1 ? b < n - 1 ? 0.4 : 0.7 : 1),
                         strength = random_between(random, 0.3, 2);
            const bool none = n > 1 && random_below(random, 10) == 0;
            for (int mirror = 0; mirror < 2; mirror++) {
                const int64_t pair = mirror ? b * n + a : a * n + b;
                double *forces = entries_of(s, s->pairs.forces) + pair * TABLE_POINTS;
                entries_of(s, s->pairs.epsilon)[pair] = strength;
                entries_of(s, s->pairs.sigma)[pair] = lennard_jones ? size * s->sigma
                                                      : none        ? 0
                                                                    : size;
                entries_of(s, s->pairs.cutoff)[pair] = none ? 0 : size;
                table_forces(forces);
                for (int k = 0; k < TABLE_POINTS; k++)
                    forces[k] = strength * forces[k] + 0.1;
            }
        }
    s->species = calloc((size_t)s->n, sizeof *s->species);
    for (int64_t i = 0; i < s->n; i++)
        s->species[i] = !with_giants || n == 1 ? random_below(random, (int)n + (n == 1))
                        : i % 50 == 49         ? n - 1
                                               : random_below(random, (int)n - 1);
}

scenario random_mixture(generator *random, int64_t most) {
    static const int64_t species[] = {1, 1, 2, 3, 70};
    const hpc_law law = (hpc_law)random_below(random, 4);
    const scenario_force like = law == HPC_LAW_LENNARD_JONES ? LENNARD_JONES : SOFT;
    scenario s = random_short_range(random, most, like, like);
    const bool with_giants = random_below(random, 4) == 0;
    use_pair_law(&s, law, species[random_below(random, HPC_COUNT_OF(species))], 1);
    s.pairs.shift = random_below(random, 3);
    s.pairs.precision = random_below(random, 2) ? HPC_PRECISION_MIXED : random_below(random, 2);
    draw_species(random, &s, with_giants);
    if ((law == HPC_LAW_HARMONIC || law == HPC_LAW_HERTZ) && random_below(random, 2)) {
        s.pairs.sigma = NULL;
        s.field[HPC_RADIUS] =
            random_doubles(random, s.n, with_giants ? 0.1 : 0.35, with_giants ? 0.2 : 0.5);
        for (int64_t i = 49; i < s.n; i += 50)
            s.field[HPC_RADIUS][i] = 0.5;
    }
    return s;
}

scenario random_gravity(generator *random, int64_t most, hpc_precision precision) {
    scenario s = plain_scenario(random, 2 + random_below(random, 2),
                                1 + random_below(random, (int)most), 10);
    s.force = GRAVITY;
    s.dt = 0.001;
    s.gravity.precision = (int32_t)precision;
    s.gravity.g = random_between(random, 0.1, 2);
    s.gravity.softening = random_below(random, 2) ? 0.1 : 0;
    s.gravity.min_distance = random_below(random, 3) ? 0 : 0.3;
    s.boundary[0] = (hpc_boundary)random_below(random, 2);
    draw_fields(random, &s);
    if (random_below(random, 2))
        s.field[HPC_RADIUS] = random_doubles(random, s.n, 0, 0.4);
    const bool has_massless = s.field[HPC_MASS] && !s.field[HPC_DRAG] &&
                              !s.field[HPC_EXTERNAL_FORCE] && random_below(random, 2);
    for (int64_t i = 0; i < s.n && has_massless; i += 3)
        s.field[HPC_MASS][i] = 0;
    return s;
}

scenario random_cluster(generator *random, int64_t n) {
    scenario s = plain_scenario(random, 2 + random_below(random, 2), n, 10);
    s.force = GRAVITY;
    s.integrator = HPC_HERMITE;
    s.dt = (random_below(random, 4) ? 3 : -3) / (double)n;
    s.gravity.softening = random_below(random, 2) ? 0.1 : 0;
    s.gm = random_below(random, 2);
    s.field[HPC_MASS] = random_doubles(random, n, 0.01, 0.1);
    for (int64_t i = 0, every = 3 + random_below(random, 20); i < n; i += every)
        s.field[HPC_MASS][i] = 0;
    return s;
}

scenario random_experiment(generator *random, int64_t most) {
    const int family = random_below(random, 4);
    scenario s = family == 0   ? random_gravity(random, min64(most, 300), HPC_PRECISION_PORTABLE)
                 : family == 1 ? random_scenario(random, most, TABLE)
                               : random_mixture(random, most);
    for (int64_t i = 0; s.field[HPC_MASS] && i < s.n; i++)
        s.field[HPC_MASS][i] += s.field[HPC_MASS][i] == 0;
    if (random_below(random, 4) > 0) {
        s.dt = fabs(s.dt);
        s.temperature = 0.3;
        s.friction = 2;
    }
    if (s.friction > 0 && !s.field[HPC_DRAG] && random_below(random, 3) == 0) {
        s.integrator = HPC_BROWNIAN;
        s.friction = 2000;
    }
    return s;
}

static void turn(double *v, int one, int other, double angle) {
    const double old = v[one];
    v[one] = cos(angle) * old - sin(angle) * v[other];
    v[other] = sin(angle) * old + cos(angle) * v[other];
}

void skew_scenario(generator *random, scenario *s) {
    const int dim = s->dim;
    if (s->force != MIXTURE)
        return;
    const double shear = random_between(random, -0.5, 0.5), hand = random_below(random, 2) ? 1 : -1,
                 angle = random_below(random, 3) ? random_between(random, 0, 6) : 0;
    s->has_cell = true;
    for (int k = 0; k < dim; k++) {
        s->boundary[k] = random_below(random, 5) ? HPC_PERIODIC : HPC_OPEN;
        s->edges[k][k] = s->hi[k] - s->lo[k];
    }
    /* Closing an open axis brings the particles at its ends together, and the shear all others. */
    s->pairs.law = s->pairs.law == HPC_LAW_LENNARD_JONES ? HPC_LAW_TABLE : s->pairs.law;
    for (int64_t i = -dim; i < s->n; i++) {
        double *v = i < 0 ? s->edges[i + dim] : s->field[HPC_POSITION] + i * dim;
        for (int c = 0; c + 1 < dim; c++)
            v[c] += shear * v[c + 1];
        v[0] *= hand;
        for (int c = 0; c + 1 < dim; c++)
            turn(v, c, c + 1, angle);
    }
}

void tilt_by_whole_edges(generator *random, scenario *s) {
    for (int round = 0; round < 2; round++) {
        const int to = random_below(random, s->dim), from = (to + 1) % s->dim,
                  times = random_below(random, 9) - 4;
        for (int c = 0; c < s->dim && s->boundary[from] == HPC_PERIODIC; c++)
            s->edges[to][c] += times * s->edges[from][c];
    }
}

void free_scenario(scenario *s) {
    for (int f = 0; f < FIELDS; f++)
        free(s->field[f]);
    free(s->matrices), free(s->species);
}

hpc_status apply_force(particle_sim *sim, const scenario *s) {
    double forces[TABLE_POINTS];
    table_forces(forces);
    switch (s->force) {
    case SOFT:
        return particle_sim_set_soft_repulsion(sim, s->cutoff, SOFT_MIN_DISTANCE(s));
    case LENNARD_JONES:
        return particle_sim_set_lennard_jones(sim, LJ_EPSILON, LJ_SIGMA(s), s->cutoff);
    case TABLE:
        return particle_sim_set_pair_table(sim, TABLE_FIRST(s), s->cutoff, forces, TABLE_POINTS);
    case CALLBACK:
        return particle_sim_set_pair_callback(sim, s->cutoff, mixture_force, (void *)&s->cutoff);
    case MIXTURE:
        return particle_sim_set_pair_force(sim, &s->pairs);
    case GRAVITY:
        return particle_sim_set_gravity(sim, &s->gravity);
    default:
        return HPC_OK;
    }
}

void apply_scenario(particle_sim *sim, const scenario *s, int64_t first, int64_t count) {
    for (hpc_field f = 0; f <= HPC_DRAG; f++) {
        const int64_t values = values_per_particle(s->dim, f);
        if (s->field[f])
            assert_ok(particle_sim_set(sim, f, s->field[f] + first * values, count * values));
    }
    if (s->species)
        assert_ok(particle_sim_set_integers(sim, HPC_SPECIES, s->species + first, count));
    assert_ok(apply_force(sim, s));
    double vectors[9];
    for (int k = 0; k < s->dim * s->dim; k++)
        vectors[k] = s->edges[k / s->dim][k % s->dim];
    assert_ok(s->has_cell ? particle_sim_set_cell(sim, s->lo, vectors, s->boundary)
                          : particle_sim_set_box(sim, s->lo, s->hi, s->boundary));
    assert_ok(particle_sim_set_integrator(sim, s->integrator, s->dt));
    assert_ok(particle_sim_set_central_mass(sim, s->gm));
    assert_ok(particle_sim_set_flow(sim, s->flow));
    assert_ok(particle_sim_set_thermostat(sim, s->temperature, s->friction, 0xFEDCBA9876543210));
    assert_ok(particle_sim_set_force_callback(sim, s->callback, (void *)&s->dim));
}

particle_sim *start_scenario(const scenario *s) {
    particle_sim *sim = NULL;
    assert_ok(particle_sim_create(s->dim, s->n, &sim));
    apply_scenario(sim, s, 0, s->n);
    return sim;
}

particle_sim_info describe(particle_sim *sim) {
    particle_sim_info info = {.size = sizeof info};
    assert_ok(particle_sim_describe(sim, &info));
    return info;
}

double measure(particle_sim *sim, hpc_quantity quantity) {
    double value = NAN;
    assert_ok(particle_sim_measure(sim, quantity, &value));
    return value;
}

double *get_field(particle_sim *sim, hpc_field field) {
    const particle_sim_info info = describe(sim);
    const int64_t count = info.count * values_per_particle(info.dim, field);
    double *values = new_doubles(count);
    assert_ok(particle_sim_get(sim, field, values, count));
    return values;
}

void assert_state(particle_sim *sim, const scenario *s) {
    const particle_sim_info info = describe(sim);
    for (hpc_field f = HPC_POSITION; f <= HPC_VELOCITY; f++) {
        double *values = get_field(sim, f);
        assert_same_bits(values, s->field[f] + info.first * info.dim, info.count * info.dim);
        free(values);
    }
}

void assert_same_state(particle_sim *sim, particle_sim *whole) {
    scenario expected = {.field = {get_field(whole, HPC_POSITION), get_field(whole, HPC_VELOCITY)}};
    const particle_sim_info info = describe(sim);
    double *unwrapped[] = {get_field(sim, HPC_UNWRAPPED_POSITION),
                           get_field(whole, HPC_UNWRAPPED_POSITION)};
    assert_state(sim, &expected);
    if (info.steps > 0)
        assert_same_bits(unwrapped[0], unwrapped[1] + info.first * info.dim, info.count * info.dim);
    free(unwrapped[0]), free(unwrapped[1]);
    free_scenario(&expected);
}

int count_down(void *calls_left) {
    return --*(int *)calls_left < 0;
}
