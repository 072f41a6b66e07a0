#include "models/models.h"

#include "models/embryos.h"
#include "models/heap.h"
#include "models/random.h"

#include <math.h>
#include <stdlib.h>

const model_defaults *model_defaults_of(model_kind kind) {
    static const model_defaults all[] = {
        [SOFT_GAS] = {.count = 1000,
                      .steps = 1000,
                      .integrator = HPC_SYMPLECTIC_EULER,
                      .dt = GAS_DT},
        [MELT] = {.count = 32000,
                  .steps = 100,
                  .integrator = HPC_VELOCITY_VERLET,
                  .dt = MELT_DT,
                  .density = 0.8442,
                  .temperature = 1.44},
        [PLUMMER_SPHERE] =
            {.count = 1024, .steps = 1000, .integrator = HPC_VELOCITY_VERLET, .dt = 0.001, .g = 1},
        [SQUARE_LATTICE] = {.count = 400,
                            .steps = 10000,
                            .integrator = HPC_SYMPLECTIC_EULER,
                            .dt = 0.001,
                            .g = 6.67e-11},
        [WINDY_DISC] = {4096, 100, HPC_EXPLICIT_EULER, .dt = 0.02, .g = 2, .gm = 2000,
                        .flow = {-0.9, -0.4, 0}},
        [KOB_ANDERSEN] = {32000, 100, HPC_VELOCITY_VERLET, MELT_DT, .density = 1.2,
                          .temperature = 1},
        [WCA_LIQUID] = {32000, 100, HPC_VELOCITY_VERLET, MELT_DT, .density = 0.8442,
                        .temperature = 1.44},
        [SOFT_SPHERES] = {32000, 100, HPC_VELOCITY_VERLET, 0.1, .density = 1.3,
                          .temperature = 0.002},
        [DILUTE_GAS] = {32000, 100, HPC_VELOCITY_VERLET, MELT_DT, .density = 0.01,
                        .temperature = 1.44},
        [BEAD_SPRING] = {32000, 100, HPC_VELOCITY_VERLET, 0.012, .density = 0.85, .temperature = 1},
        [DISSIPATIVE_FLUID] = {32000, 100, HPC_VELOCITY_VERLET, 0.04, .density = 3,
                               .temperature = 1},
        [HEAP] = {1000, 50000, HPC_VELOCITY_VERLET, .dt = 0.002},
        [EMBRYOS] = {101, 100, HPC_HERMITE, .dt = 1, .g = G_IN_AU_AND_YEARS},
    };
    return &all[kind];
}

hpc_pair_options model_pair_options(model_kind kind) {
    static const double one = 1, repulsion = 25, cutoff = MELT_CUTOFF, minimum = 1.122462048309373,
                        mixture[3][4] = {{1, 1.5, 1.5, 0.5}, {1, 0.8, 0.8, 0.88}, {2.5, 2, 2, 2.2}};
    hpc_pair_options o = HPC_PAIR_OPTIONS_INIT;
    const bool two = kind == KOB_ANDERSEN;
    o.law = kind == SOFT_SPHERES || kind == DISSIPATIVE_FLUID ? HPC_LAW_HARMONIC
                                                              : HPC_LAW_LENNARD_JONES;
    const bool repels_only = kind == WCA_LIQUID || kind == BEAD_SPRING;
    o.shift = two || repels_only ? HPC_SHIFT_ENERGY : HPC_SHIFT_NONE;
    o.species = 1 + two;
    o.epsilon = two ? mixture[0] : kind == DISSIPATIVE_FLUID ? &repulsion : &one;
    o.sigma = two ? mixture[1] : kind == SOFT_SPHERES ? NULL : &one;
    o.cutoff = two ? mixture[2] : repels_only ? &minimum : &cutoff;
    return o;
}

static bool is_liquid(model_kind kind) {
    return model_defaults_of(kind)->density > 0;
}

typedef struct cubic_lattice {
    int64_t basis, cells;
} cubic_lattice;

/* Whichever of fcc, bcc and simple cubic keeps that many atoms furthest apart. */
static cubic_lattice lattice_for(int64_t count) {
    cubic_lattice best = {0};
    double widest = 0;
    for (cubic_lattice l = {4, 1}; l.basis > 0; l = (cubic_lattice){l.basis / 2, 1}) {
        while (l.basis * l.cells * l.cells * l.cells < count)
            l.cells++;
        const double spacing = sqrt(l.basis == 4 ? 0.5 : l.basis == 2 ? 0.75 : 1) / (double)l.cells;
        best = spacing > widest ? l : best;
        widest = fmax(widest, spacing);
    }
    return count % 4 == 0 && pow(round(cbrt((double)count / 4)), 3) * 4 == (double)count &&
                   count > 0
               ? (cubic_lattice){4, lround(cbrt((double)count / 4))}
               : best;
}

model model_outline(model_kind kind, int64_t count) {
    model m = {.kind = kind,
               .dim = kind == SOFT_GAS || kind == SQUARE_LATTICE || kind == HEAP ? 2 : 3,
               .count = count};
    if (kind == SOFT_GAS)
        m.side = sqrt(0.0005 * (double)(count > 0 ? count : 1));
    if (is_liquid(kind)) {
        const cubic_lattice l = lattice_for(count);
        const double density = model_defaults_of(kind)->density;
        m.side = kind != BEAD_SPRING && 4 * l.cells * l.cells * l.cells == count
                     ? (double)l.cells * cbrt(4 / density)
                     : cbrt(fmax((double)count, 1) / density);
    }
    return m;
}

static int64_t lattice_columns(int64_t count) {
    return (int64_t)fmax(1, ceil(sqrt((double)count)));
}

/* The sites are shuffled in the array of masses, which is filled last. */
static void place_soft_gas(model *m, twister *random) {
    const int64_t n = m->count, across = lattice_columns(n), up = (n + across - 1) / across;
    double *site = m->mass;
    for (int64_t i = 0; i < n; i++)
        site[i] = (double)i;
    for (int64_t i = 0; i < n; i++) {
        const uint32_t drawn = twister_below(random, (uint32_t)(n - i));
        const int64_t k = (int64_t)site[drawn], row = k / across;
        site[drawn] = site[n - i - 1];
        m->x[2 * i] = m->side * (double)(1 + k % across) / (double)(1 + across);
        m->x[2 * i + 1] = m->side * (double)(1 + row) / (double)(1 + up);
        for (int c = 0; c < 2; c++)
            m->v[2 * i + c] = (float)twister_word(random) * 0x1p-32F * 2 - 1;
    }
    for (int64_t i = 0; i < n; i++)
        m->mass[i] = GAS_MASS;
}

static void remove_mean(double *rows, int64_t count) {
    for (int c = 0; c < 3; c++) {
        double sum = 0;
        for (int64_t i = 0; i < count; i++)
            sum += rows[3 * i + c];
        for (int64_t i = 0; i < count; i++)
            rows[3 * i + c] -= sum / (double)count;
    }
}

/* One path winds through the lattice, back and forth, and is cut into chains. */
static void wind_chains(model *m) {
    int64_t across = 1;
    while (across * across * across < m->count)
        across++;
    const int64_t layers = (m->count + across * across - 1) / (across * across);
    for (int64_t i = 0; i < m->count; i++) {
        const int64_t line = i / across, layer = line / across;
        const int64_t at[] = {line % 2 ? across - 1 - i % across : i % across,
                              layer % 2 ? across - 1 - line % across : line % across, layer};
        for (int c = 0; c < 3; c++)
            m->x[3 * i + c] = ((double)at[c] + 0.5) * m->side / (double)(c < 2 ? across : layers);
    }
}

static void place_melt(model *m, twister *random) {
    const double temperature = model_defaults_of(m->kind)->temperature;
    const cubic_lattice l = lattice_for(m->count);
    const int64_t cells = l.cells, sites = l.basis * cells * cells * cells;
    for (int64_t i = 0; i < m->count; i++) {
        /* Vacancies are spread evenly. */
        const int64_t site = i * sites / m->count, own = site % l.basis;
        int64_t cell = site / l.basis;
        for (int c = 0; c < 3; c++, cell /= cells) {
            const double offset = own != 0 && (l.basis == 2 || own != c + 1) ? 0.5 : 0;
            m->x[3 * i + c] = ((double)(cell % cells) + offset) * m->side / (double)cells;
            m->v[3 * i + c] = twister_fraction(random) - 0.5;
        }
        m->mass[i] = 1;
    }
    if (m->kind == BEAD_SPRING)
        wind_chains(m);
    remove_mean(m->v, m->count);
    double squares = 0;
    for (int64_t k = 0; k < 3 * m->count; k++)
        squares += m->v[k] * m->v[k];
    for (int64_t k = 0; k < 3 * m->count && squares > 0; k++)
        m->v[k] *= sqrt(temperature * (double)(3 * m->count - 3) / squares);
}

/* Exactly one in five is of the second species. */
static void mix_species(model *m, twister *random) {
    for (int64_t i = 0, left = m->count / 5; i < m->count; left -= m->species[i++])
        m->species[i] = twister_below(random, (uint32_t)(m->count - i)) < left;
}

static void spread_radii(model *m, twister *random) {
    for (int64_t i = 0; i < m->count; i++)
        m->radius[i] = 0.4 + 0.2 * twister_below(random, SPHERE_SIZES) / (SPHERE_SIZES - 1);
}

static void point_anywhere(twister *random, double length, double *vector) {
    const double z = 2 * twister_fraction(random) - 1, angle = 2 * M_PI * twister_fraction(random);
    vector[0] = length * sqrt(1 - z * z) * cos(angle);
    vector[1] = length * sqrt(1 - z * z) * sin(angle);
    vector[2] = length * z;
}

/* Radii invert the mass profile, cut off at 99.9%. Speeds are drawn by rejection, as fractions of
 * the escape speed. */
static void place_plummer(model *m, twister *random) {
    const double scale = 3 * M_PI / 16;
    for (int64_t i = 0; i < m->count; i++) {
        const double r = 1 / sqrt(pow(0.999 * twister_fraction(random), -2.0 / 3) - 1);
        double q = 0;
        do
            q = twister_fraction(random);
        while (0.1 * twister_fraction(random) > q * q * pow(1 - q * q, 3.5));
        point_anywhere(random, r * scale, m->x + 3 * i);
        point_anywhere(random, q * sqrt(2 / scale) * pow(1 + r * r, -0.25), m->v + 3 * i);
        m->mass[i] = 1 / (double)m->count;
    }
    remove_mean(m->x, m->count);
    remove_mean(m->v, m->count);
}

static void place_lattice(model *m) {
    const int64_t across = lattice_columns(m->count);
    for (int64_t i = 0; i < m->count; i++) {
        const int64_t row = i / across;
        m->x[2 * i] = 0.01 * (double)(i % across);
        m->x[2 * i + 1] = 0.01 * (double)row;
        m->mass[i] = 10000;
    }
}

/* A narrow ring in circular orbit round the central mass, with bodies about three
 * diameters apart. */
static void place_disc(model *m, twister *random) {
    const double middle = fmax(20, 2000 * (double)m->count / 4096);
    for (int64_t i = 0; i < m->count; i++) {
        const double angle = 2 * M_PI * (double)i / (double)m->count,
                     r = middle + twister_fraction(random);
        const double speed = sqrt(model_defaults_of(WINDY_DISC)->gm / r);
        m->x[3 * i] = r * cos(angle), m->x[3 * i + 1] = r * sin(angle);
        m->v[3 * i] = speed * sin(angle), m->v[3 * i + 1] = -speed * cos(angle);
        m->mass[i] = 1.1 + 0.9 * twister_fraction(random);
        m->radius[i] = 0.5;
        m->drag[i] = 0.01;
    }
}

bool model_populate(model *m, uint32_t seed) {
    const size_t n = (size_t)m->count, dim = (size_t)m->dim;
    m->x = calloc(n * (2 * dim + (m->kind >= WINDY_DISC ? 3 : 1)) + 1, sizeof *m->x);
    if (!m->x)
        return false;
    m->v = m->x + n * dim;
    m->mass = m->v + n * dim;
    twister random;
    twister_seed(&random, seed);
    if (m->kind == WINDY_DISC) {
        m->radius = m->mass + n;
        m->drag = m->radius + n;
        place_disc(m, &random);
    } else if (m->kind == HEAP) {
        m->radius = m->mass + n;
        m->drag = m->radius + n;
        place_heap(m, &random);
    } else if (m->kind == EMBRYOS) {
        m->radius = m->mass + n;
        place_embryos(m, &random);
    } else if (m->kind == SQUARE_LATTICE) {
        place_lattice(m);
    } else {
        (m->kind == SOFT_GAS  ? place_soft_gas
         : is_liquid(m->kind) ? place_melt
                              : place_plummer)(m, &random);
    }
    if (m->kind == KOB_ANDERSEN) {
        m->species = (int64_t *)(m->mass + n);
        mix_species(m, &random);
    } else if (m->kind == SOFT_SPHERES) {
        m->radius = m->mass + n;
        spread_radii(m, &random);
    }
    return true;
}

void model_scatter(model *m, uint32_t seed) {
    twister random;
    twister_seed(&random, ~seed);
    for (int64_t k = 0; k < m->count * m->dim; k++)
        m->x[k] = m->side * twister_fraction(&random);
}

void model_free(model *m) {
    free(m->x);
    m->x = m->v = m->mass = m->radius = m->drag = NULL;
    m->species = NULL;
}

static hpc_status set_springs(particle_sim *sim) {
    const hpc_bonded_options fene = {sizeof fene,    HPC_BOND_FENE, 1,           &(double){30},
                                     &(double){1.5}, &(double){1},  &(double){1}};
    const hpc_status status = particle_sim_set_bonded_force(sim, &fene);
    return status ? status : particle_sim_set_exclusions(sim, (double[]){0, 1, 1});
}

/* Of whole chains, and a shorter one at the end. */
static hpc_status link_chains(particle_sim *sim, int64_t count) {
    int64_t *molecules = calloc(3 * (size_t)count + 1, sizeof *molecules), bonds = 0;
    if (!molecules)
        return HPC_ERROR_MEMORY;
    int64_t *members = molecules + count;
    for (int64_t i = 0; i < count; i++) {
        molecules[i] = 1 + i / CHAIN_LENGTH;
        members[2 * bonds] = i - 1, members[2 * bonds + 1] = i;
        bonds += i % CHAIN_LENGTH > 0;
    }
    hpc_status status = particle_sim_set_topology(sim, HPC_TERM_BONDS, bonds, members, NULL);
    status = status ? status : particle_sim_set_integers(sim, HPC_MOLECULE, molecules, count);
    free(molecules);
    return status;
}

hpc_status model_configure(particle_sim *sim, model_kind kind) {
    const model_defaults *d = model_defaults_of(kind);
    hpc_gravity_options gravity = HPC_GRAVITY_OPTIONS_INIT;
    gravity.g = d->g;
    const hpc_pair_options pairs = model_pair_options(kind);
    hpc_status status = kind == SOFT_GAS
                            ? particle_sim_set_soft_repulsion(sim, GAS_CUTOFF, GAS_MIN_DISTANCE)
                        : is_liquid(kind) ? particle_sim_set_pair_force(sim, &pairs)
                        : kind == HEAP    ? set_heap_contacts(sim)
                                          : particle_sim_set_gravity(sim, &gravity);
    status = status || kind != DISSIPATIVE_FLUID
                 ? status
                 : particle_sim_set_pair_thermostat(sim, 1, FLUID_FRICTION, 1, 1);
    status = status || kind != BEAD_SPRING ? status : set_springs(sim);
    status = status || kind != EMBRYOS
                 ? status
                 : particle_sim_on_event(sim, HPC_EVENT_CONTACT, 0, HPC_ACTION_MERGE);
    status = status ? status : particle_sim_set_integrator(sim, d->integrator, d->dt);
    status = status ? status : particle_sim_set_central_mass(sim, d->gm);
    return status ? status : particle_sim_set_flow(sim, d->flow);
}

hpc_status model_start(const model *m, int64_t first, int64_t count, particle_sim **sim) {
    static const hpc_field fields[] = {HPC_POSITION, HPC_VELOCITY, HPC_MASS, HPC_RADIUS, HPC_DRAG};
    const double *arrays[] = {m->x, m->v, m->mass, m->radius, m->drag};
    const double lo[3] = {0}, hi[3] = {m->side, m->side, m->side};
    const hpc_boundary wall = m->kind == SOFT_GAS  ? HPC_REFLECT
                              : is_liquid(m->kind) ? HPC_PERIODIC
                                                   : HPC_OPEN;
    particle_sim *made = NULL;
    hpc_status status = particle_sim_create(m->dim, count, &made);
    for (int f = 0; f < 5 && !status; f++) {
        const int64_t values = f < 2 ? m->dim : 1;
        if (arrays[f])
            status = particle_sim_set(made, fields[f], arrays[f] + first * values, count * values);
    }
    if (!status && m->species)
        status = particle_sim_set_integers(made, HPC_SPECIES, m->species + first, count);
    status =
        status ? status : particle_sim_set_box(made, lo, hi, (hpc_boundary[]){wall, wall, wall});
    status = status || m->kind != BEAD_SPRING ? status : link_chains(made, count);
    status = status || m->kind != HEAP ? status : load_heap(made, m, first, count);
    status = status ? status : model_configure(made, m->kind);
    if (status)
        particle_sim_destroy(made);
    else
        *sim = made;
    return status;
}
