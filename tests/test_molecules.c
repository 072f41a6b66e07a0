/* Bonds, angles, dihedrals and exclusions. */
#include "models/thread_ranks.h"
#include "support/everywhere.h"

enum {
    MOST = 4000
};

/* Beads near a periodic lattice of spacing 1.1, in a cell that may be skewed. */
static scenario lattice(generator *random, int dim, int64_t across, bool skewed) {
    scenario s = lattice_scenario(random, dim, across);
    use_pair_law(&s, HPC_LAW_LENNARD_JONES, 1, random_below(random, 2) ? 1.2 : 2.2);
    s.integrator = HPC_VELOCITY_VERLET, s.dt = 0.004, s.has_cell = skewed;
    s.edges[1][0] = 2.2;
    return s;
}

static void set_law(particle_sim *sim, hpc_bonded_law law, double k, double rest) {
    const double ks[] = {k, 0.5 * k, -k, k, 0.3 * k, -0.2 * k, 0, k, 0, 0, 0, 0},
                 rests[] = {rest, 0.9 * rest}, small[] = {0.5, 0.8};
    assert_ok(particle_sim_set_bonded_force(sim, &(hpc_bonded_options){sizeof(hpc_bonded_options),
                                                                       (int32_t)law, 2, ks, rests,
                                                                       small, small}));
}

/* Staircases along x and y, which branch, close rings and cross the faces, and a hub with many long
 * bonds. Each rank gives a share. */
static void add_molecules(particle_sim *sim, const scenario *s) {
    const particle_sim_info info = describe(sim);
    const int64_t across = lround(s->hi[0] / 1.1);
    int64_t *members = calloc((size_t)4 * MOST, sizeof *members), types[MOST];
    const bool fene = across % 2;
    for (int64_t each = 2; each <= 4; each++) {
        int64_t count = 0;
        for (int64_t i = info.first; i < info.first + info.count; i++) {
            const uint64_t dice = scramble((uint64_t)(i * each));
            if (dice % 4 == 0 || (s->has_cell && i / across % across >= across - 2))
                continue;
            for (int64_t m = 0, at = i; m < each; m++) {
                const int64_t step = (m + (int64_t)(dice >> 8 & 1)) % 2 ? across : 1;
                members[count * each + m] = at;
                at += at / step % across == across - 1 ? step - step * across : step;
            }
            if (each == 2 && !fene && i % across < 3 && i / across % across < 3 &&
                i / across / across < 2 && i > 0)
                members[count * each + 1] = 0;
            types[count++] = (int64_t)(dice >> 9 & 1);
        }
        assert_ok(particle_sim_set_topology(sim, (hpc_term)(each - 1), count, members, types));
    }
    free(members);
    set_law(sim, fene ? HPC_BOND_FENE : HPC_BOND_HARMONIC, 5, fene ? 2.2 : 1);
    set_law(sim, across % 3 ? HPC_ANGLE_HARMONIC : HPC_ANGLE_COSINE, 2, 2);
    set_law(sim, HPC_DIHEDRAL_COSINES, 0.5, 0);
    assert_ok(particle_sim_set_exclusions(sim, s->force == MIXTURE
                                                   ? (double[]){0, 0.3, s->dim == 2 ? 1 : 0.7}
                                                   : (double[]){1, 1, 1}));
}

TEST(molecules_have_the_same_bits_everywhere) {
    generator random = 2801;
    for (int trial = 0; trial < 14; trial++) {
        const int dim = 2 + trial % 2;
        scenario s = lattice(&random, dim,
                             trial == 13 ? 15
                             : dim == 2  ? 12 + trial / 2
                                         : 8 + trial / 2 % 3,
                             trial % 4 == 1 || trial == 6);
        s.pairs.precision = trial % 5 == 0 ? HPC_PRECISION_MIXED : HPC_PRECISION_DOUBLE;
        s.force = trial == 2 ? NO_FORCE : trial == 3 ? SOFT : s.force;
        s.temperature = s.friction = trial % 3 == 0;
        assert_same_everywhere(&(recipe){&s, add_molecules, .steps = trial == 13 ? 6 : 40});
        free_scenario(&s);
    }
}

static double energy_at(particle_sim *sim, const scenario *s, int64_t k, double shift) {
    double *x = copy_of(s->field[HPC_POSITION], s->n * s->dim);
    x[k] += shift;
    assert_ok(particle_sim_set(sim, HPC_POSITION, x, s->n * s->dim));
    free(x);
    return measure(sim, HPC_POTENTIAL_ENERGY);
}

TEST(forces_are_the_gradients_of_the_energy) {
    generator random = 2802;
    for (int trial = 0; trial < 8; trial++) {
        scenario s = lattice(&random, 2 + trial % 2, 8 + trial / 2, trial % 3 == 0);
        particle_sim *sim = start_scenario(&s);
        add_molecules(sim, &s);
        double *forces = get_field(sim, HPC_FORCE);
        for (int sample = 0; sample < 12; sample++) {
            const int64_t k = random_below(&random, (int)s.n * s.dim);
            assert_close((energy_at(sim, &s, k, -1e-6) - energy_at(sim, &s, k, 1e-6)) / 2e-6,
                         forces[k], 2e-5);
        }
        free(forces);
        particle_sim_destroy(sim);
        free_scenario(&s);
    }
}

static particle_sim *beads_at(int64_t n, const double *x) {
    particle_sim *sim = NULL;
    assert_ok(particle_sim_create(3, n, &sim));
    assert_ok(particle_sim_set(sim, HPC_POSITION, x, 3 * n));
    assert_ok(particle_sim_set_integrator(sim, HPC_VELOCITY_VERLET, 0.01));
    return sim;
}

TEST(a_hundred_bonds_add_up_as_a_plain_loop_does) {
    generator random = 2803;
    double *x = random_doubles(&random, 303, -9, 9), expected[3] = {0};
    int64_t members[100][2];
    for (int64_t k = 0; k < 100; k++) {
        const double *to = x + 3 * k + 3, d[] = {to[0] - x[0], to[1] - x[1], to[2] - x[2]};
        members[k][0] = 0, members[k][1] = k + 1;
        for (int c = 0; c < 3; c++)
            expected[c] -= 7 * (2 / sqrt(d[0] * d[0] + d[1] * d[1] + d[2] * d[2]) - 1) * d[c];
    }
    particle_sim *sim = beads_at(101, x);
    assert_ok(particle_sim_set_topology(sim, HPC_TERM_BONDS, 100, *members, NULL));
    set_law(sim, HPC_BOND_HARMONIC, 7, 2);
    double *forces = get_field(sim, HPC_FORCE);
    assert_same_bits(forces, expected, 3);
    free(forces), free(x);
    particle_sim_destroy(sim);
}

TEST(straight_lines_have_finite_forces_and_excluded_pairs_may_coincide) {
    particle_sim *sim = beads_at(5, (double[]){0, 0, 0, 1, 1, 1, 2, 2, 2, 3, 3, 3, 3, 3, 3});
    hpc_pair_options pairs = HPC_PAIR_OPTIONS_INIT;
    pairs.epsilon = pairs.sigma = pairs.cutoff = (double[]){1};
    assert_ok(particle_sim_set_pair_force(sim, &pairs));
    for (hpc_term term = HPC_TERM_BONDS; term <= HPC_TERM_DIHEDRALS; term++)
        assert_ok(particle_sim_set_topology(
            sim, term, 1, term == HPC_TERM_BONDS ? (int64_t[]){3, 4} : (int64_t[]){0, 1, 2, 3},
            NULL));
    assert_refused(particle_sim_step(sim, 1), "there are bonds, but they have no law");
    set_law(sim, HPC_BOND_HARMONIC, 1, 0), set_law(sim, HPC_ANGLE_HARMONIC, 2, 2),
        set_law(sim, HPC_DIHEDRAL_COSINES, 1, 0);
    assert_close(measure(sim, HPC_POTENTIAL_ENERGY), (M_PI - 2) * (M_PI - 2) + 1, 1e-14);
    assert_ok(particle_sim_step(sim, 5));
    assert_close(measure(sim, HPC_KINETIC_ENERGY), 0, 0);
    assert_ok(particle_sim_set_lennard_jones(sim, 1, 1, 1));
    assert_refused(particle_sim_step(sim, 1), "cannot honour the exclusions");
    particle_sim_destroy(sim);
}

static particle_sim *flying_apart(hpc_bonded_law law, double k) {
    particle_sim *sim = beads_at(3, (double[]){5, 5, 5, 1, 1, 1, 2, 1, 1});
    assert_ok(particle_sim_set(sim, HPC_VELOCITY, (double[]){1, 0, 0, 0, 0, 0, 1.3, 0, 0}, 9));
    assert_ok(particle_sim_set_box(sim, (double[]){0, 0, 0}, (double[]){10, 10, 10},
                                   (hpc_boundary[]){HPC_PERIODIC, HPC_PERIODIC, HPC_PERIODIC}));
    assert_ok(particle_sim_set_topology(sim, HPC_TERM_BONDS, 1, (int64_t[]){1, 2}, NULL));
    set_law(sim, law, k, 1.5);
    return sim;
}

TEST(a_broken_bond_is_named_and_leaves_the_last_whole_step) {
    for (hpc_bonded_law law = HPC_BOND_HARMONIC; law <= HPC_BOND_FENE; law++) {
        particle_sim *sim = flying_apart(law, 1e-9), *sound = flying_apart(law, 1e-9);
        for (int again = 0; again < 2; again++) {
            assert_fails(particle_sim_step(sim, 1000), HPC_ERROR_NUMERIC,
                         law == HPC_BOND_FENE ? "bond 0, of particles 1 and 2, has broken"
                                              : "of particles 1 and 2, has a link of 4.95");
            assert_int_equal(describe(sim).steps, law == HPC_BOND_FENE ? 38 : 303);
        }
        assert_ok(particle_sim_step(sound, describe(sim).steps));
        assert_same_state(sim, sound);
        particle_sim_destroy(sim), particle_sim_destroy(sound);
    }
}

TEST(bad_lists_are_refused_and_change_nothing) {
    particle_sim *sim = flying_apart(HPC_BOND_HARMONIC, 1);
    int64_t count = 0;
    assert_refused(particle_sim_set_topology(sim, HPC_TERM_BONDS, 1, (int64_t[]){1, 3}, NULL),
                   "particle 1 to particle 3, which does not exist");
    assert_refused(particle_sim_set_topology(sim, HPC_TERM_ANGLES, 1, (int64_t[]){1, 2, 1}, NULL),
                   "has particle 1 twice");
    assert_refused(particle_sim_set_topology(sim, HPC_TERM_PAIR, 0, NULL, NULL), "term is 0");
    assert_refused(particle_sim_set_exclusions(sim, (double[]){0, 2, 0}), "factors[1] is 2");
    assert_refused(particle_sim_set_bonded_force(
                       sim, &(hpc_bonded_options){sizeof(hpc_bonded_options), HPC_ANGLE_HARMONIC, 1,
                                                  &(double){1}, &(double){109}, NULL, NULL}),
                   "in radians");
    assert_ok(particle_sim_get_topology(sim, HPC_TERM_BONDS, 0, NULL, NULL, &count));
    assert_int_equal(count, 1);
    assert_ok(particle_sim_step(sim, 1));
    assert_ok(particle_sim_set_topology(sim, HPC_TERM_BONDS, 1, (int64_t[]){0, 2}, (int64_t[]){2}));
    assert_refused(particle_sim_step(sim, 1), "of particles 0 and 2, is of type 2");
    particle_sim_destroy(sim);
}

/* Each rank brings a chain of three, and then the second loses its first bead and the first gains
 * one. */
static void change_numbers(void *context, int rank) {
    const hpc_transport transport = thread_transport(rank);
    particle_sim *sim = beads_at(3, (double[]){0, rank, 0, 2, rank, 0, 5, rank, 0});
    int64_t members[8], types[4], count = 0;
    (void)context;
    assert_ok(particle_sim_set_topology(sim, HPC_TERM_BONDS, 2, (int64_t[]){0, 1, 1, 2},
                                        (int64_t[]){0, 1}));
    set_law(sim, HPC_BOND_HARMONIC, 2, 0);
    assert_ok(particle_sim_attach(sim, &transport));
    assert_close(measure(sim, HPC_POTENTIAL_ENERGY), 2 * (4 + 4.5), 0);
    assert_ok(particle_sim_remove(sim, rank, &(int64_t){0}));
    assert_ok(particle_sim_insert(sim, 1 - rank, NULL, NULL));
    assert_ok(particle_sim_get_topology(sim, HPC_TERM_BONDS, 4, members, types, &count));
    assert_int_equal(count, 3);
    assert_memory_equal(members, ((int64_t[]){0, 1, 1, 2, 4, 5}), 6 * sizeof *members);
    assert_memory_equal(types, ((int64_t[]){0, 1, 1}), 3 * sizeof *types);
    assert_close(measure(sim, HPC_POTENTIAL_ENERGY), 4 + 2 * 4.5, 0);
    particle_sim_destroy(sim);
}

TEST(bonds_follow_their_particles_to_new_numbers) {
    assert_true(run_thread_ranks(2, change_numbers, NULL));
}

RUN_TESTS(CASE(molecules_have_the_same_bits_everywhere),
          CASE(forces_are_the_gradients_of_the_energy),
          CASE(a_hundred_bonds_add_up_as_a_plain_loop_does),
          CASE(straight_lines_have_finite_forces_and_excluded_pairs_may_coincide),
          CASE(a_broken_bond_is_named_and_leaves_the_last_whole_step),
          CASE(bad_lists_are_refused_and_change_nothing),
          CASE(bonds_follow_their_particles_to_new_numbers))
