/* particle_sim_set_pair_force against its two references. It is run on every instruction set, and
 * on the emulated GPU. */
#include "models/models.h"
#include "sim/sim.h"
#include "support/all_pairs.h"
#include "support/fixed_point.h"
#include "support/scratch.h"

static bool has_group_kernel(void) {
    return strstr("avx2 avx512 neon", hpc_isa()) != NULL;
}

static void assert_as_defined(particle_sim *sim, const scenario *s) {
    double *a = get_field(sim, HPC_ACCELERATION), *expected = new_doubles(s->n * s->dim),
           virial = 0;
    plain_accelerations(s, expected);
    assert_same_bits(a, expected, s->n * s->dim);
    defined_sums(s, expected, &virial);
    assert_close(measure(sim, HPC_VIRIAL), virial, 0x1p-52 * fabs(virial));
    free(a), free(expected);
}

/* Each force within `absolute`, and `relative` times the largest. */
static void assert_accurate(particle_sim *sim, const scenario *s, double absolute,
                            double relative) {
    double *a = get_field(sim, HPC_ACCELERATION), *forces = new_doubles(s->n * s->dim), largest = 0;
    const textbook_totals totals = textbook_sums(s, forces);
    for (int64_t k = 0; k < s->n * s->dim; k++)
        largest = fmax(largest, fabs(forces[k]));
    for (int64_t k = 0; k < s->n * s->dim; k++)
        assert_close(a[k] * (s->field[HPC_MASS] ? s->field[HPC_MASS][k / s->dim] : 1), forces[k],
                     absolute + relative * largest);
    const double slack = (double)s->n * describe(sim).cutoff * (absolute + relative * largest);
    assert_close(measure(sim, HPC_POTENTIAL_ENERGY), totals.energy, slack);
    assert_close(measure(sim, HPC_VIRIAL), totals.virial, slack);
    free(a), free(forces);
}

static void check_once(scenario *s, double absolute, double relative) {
    particle_sim *sim = start_scenario(s);
    assert_accurate(sim, s, absolute, relative);
    assert_as_defined(sim, s);
    particle_sim_destroy(sim);
}

static bool uses_groups(const particle_sim *sim) {
    return sim->cpu.fixed.part && sim->cpu.fixed.part->list.with[OWN].record_count > 0;
}

TEST(random_runs_equal_the_all_pairs_loop) {
    generator random = 301;
    int grouped = 0, mixed = 0, with_large = 0;
    for (int trial = 0; trial < 200; trial++) {
        scenario s = random_mixture(&random, trial % 10 ? 250 : 1400);
        particle_sim *sim = start_scenario(&s);
        assert_ok(hpc_set_threads(1 + random_below(&random, 4)));
        for (int left = 12, batch = 0; left > 0; left -= batch) {
            measure(sim, (hpc_quantity)random_below(&random, 3));
            assert_ok(particle_sim_step(sim, batch = 1 + random_below(&random, left)));
        }
        plain_steps(&s, 12);
        assert_state(sim, &s);
        assert_as_defined(sim, &s);
        grouped += uses_groups(sim);
        mixed += sim->run.state.force.fixed.mixed;
        with_large += sim->run.state.force.fixed.sizes.classes > 1;
        particle_sim_destroy(sim);
        free_scenario(&s);
    }
    assert_in_range(grouped, has_group_kernel() && !device_is_forced() ? 10 : 0, 150);
    assert_in_range(mixed, 40, 150);
    assert_in_range(with_large, 10, 150);
}

TEST(every_law_follows_its_formula) {
    generator random = 302;
    for (int trial = 0; trial < 120; trial++) {
        scenario s = random_mixture(&random, 300);
        s.gm = 0;
        for (hpc_field f = HPC_EXTERNAL_FORCE; f <= HPC_DRAG; f += 2)
            free(s.field[f]), s.field[f] = NULL;
        const bool mixed = s.pairs.precision == HPC_PRECISION_MIXED;
        const double scale = s.pairs.law == HPC_LAW_LENNARD_JONES ? 100 / s.sigma : 4;
        check_once(&s, (mixed ? 3e-5 : 1e-11) * scale, mixed ? 1e-5 : 1e-12);
        free_scenario(&s);
    }
}

TEST(large_runs_do_not_depend_on_threads_or_a_checkpoint) {
    static const int teams[] = {2, 3, 7, 64};
    generator random = 303;
    for (int trial = 0; trial < (device_is_forced() ? 4 : 16); trial++) {
        scenario s = random_mixture(&random, 30000);
        particle_sim *alone = start_scenario(&s), *team = start_scenario(&s);
        assert_ok(particle_sim_set_backend(alone, HPC_BACKEND_SERIAL));
        assert_ok(particle_sim_step(alone, 20));
        for (int half = 0; half < 2; half++) {
            assert_ok(particle_sim_save(team, scratch_path("mixture.ckpt")));
            particle_sim_destroy(team);
            assert_ok(particle_sim_load(scratch_path("mixture.ckpt"), &team));
            assert_ok(hpc_set_threads(teams[(trial + half) % 4]));
            assert_ok(particle_sim_step(team, 10));
        }
        assert_same_state(team, alone);
        for (hpc_quantity q = HPC_KINETIC_ENERGY; q <= HPC_TIME; q++)
            assert_close(measure(team, q), measure(alone, q), 0);
        particle_sim_destroy(alone), particle_sim_destroy(team);
        free_scenario(&s);
    }
    assert_ok(hpc_set_threads(0));
}

static scenario liquid(model_kind kind, int64_t count) {
    generator random = 304;
    model m = model_outline(kind, count);
    assert_true(model_populate(&m, 1));
    scenario s = plain_scenario(&random, 3, m.count, m.side);
    for (int64_t k = 0; k < 3 * m.count; k++) {
        s.field[HPC_POSITION][k] = m.x[k] + random_between(&random, 0, 0.2);
        s.field[HPC_VELOCITY][k] = m.v[k];
    }
    set_all_boundaries(&s, HPC_PERIODIC);
    use_pair_law(&s, HPC_LAW_LENNARD_JONES, 1, MELT_CUTOFF);
    s.dt = MELT_DT;
    model_free(&m);
    return s;
}

TEST(a_melt_has_the_documented_errors_through_many_lists) {
    for (int mixed = 0; mixed < 2; mixed++) {
        scenario s = liquid(MELT, 500);
        s.pairs.precision = mixed ? HPC_PRECISION_MIXED : HPC_PRECISION_DOUBLE;
        particle_sim *sim = start_scenario(&s);
        assert_follows_plain_loop(sim, &s, 60);
        assert_accurate(sim, &s, mixed ? 1e-3 : 5e-11, 0);
        assert_int_equal(sim->run.state.force.fixed.mixed, mixed);
        particle_sim_destroy(sim);
        free_scenario(&s);
    }
}

static double energy_error(const scenario *s, double dt) {
    particle_sim *sim = start_scenario(s);
    const double start = measure(sim, HPC_KINETIC_ENERGY) + measure(sim, HPC_POTENTIAL_ENERGY);
    double squares = 0;
    assert_ok(particle_sim_set_integrator(sim, HPC_VELOCITY_VERLET, dt));
    for (int sample = 0; sample < 10; sample++) {
        assert_ok(particle_sim_step(sim, lround(0.04 / dt)));
        squares +=
            pow(measure(sim, HPC_KINETIC_ENERGY) + measure(sim, HPC_POTENTIAL_ENERGY) - start, 2);
    }
    particle_sim_destroy(sim);
    return sqrt(squares / 10) / (double)s->n;
}

TEST(a_shifted_force_conserves_energy_to_second_order) {
    scenario s = liquid(MELT, 500);
    s.pairs.shift = HPC_SHIFT_FORCE;
    const double coarse = energy_error(&s, 0.004), fine = energy_error(&s, 0.001);
    assert_close(coarse, 0, 2e-3);
    assert_close(coarse / fine, 16, 1.5);
    free_scenario(&s);
}

TEST(moved_positions_and_changed_sizes_are_noticed) {
    generator random = 305;
    for (int trial = 0; trial < 30; trial++) {
        scenario s = random_mixture(&random, 400);
        particle_sim *sim = start_scenario(&s);
        s.boundary[0] = s.boundary[1] = s.boundary[2] = trial % 2 ? HPC_PERIODIC : HPC_OPEN;
        assert_ok(particle_sim_set_box(sim, s.lo, s.hi, s.boundary));
        for (int round = 0; round < 6; round++) {
            assert_follows_plain_loop(sim, &s, 1);
            for (int64_t k = 0; k < s.n * s.dim; k++)
                s.field[HPC_POSITION][k] += random_between(&random, -0.02, 0.02) * s.sigma;
            s.species[0] = (s.species[0] + (round == 2)) % s.pairs.species;
            if (s.field[HPC_RADIUS] && round == 4)
                s.field[HPC_RADIUS][0] = 0.45;
            apply_scenario(sim, &s, 0, s.n);
        }
        particle_sim_destroy(sim);
        free_scenario(&s);
    }
}

TEST(bad_options_are_named_and_change_nothing) {
    scenario s = liquid(MELT, 256);
    particle_sim *sim = start_scenario(&s);
    const double energy = measure(sim, HPC_POTENTIAL_ENERGY);
    scenario bad = {0};
    static const struct {
        hpc_law law;
        int matrix, entry;
        double value;
        const char *words;
    } cases[] = {{HPC_LAW_LENNARD_JONES, 0, 1, 2, "epsilon[1][0] is 1, but epsilon[0][1] is 2"},
                 {HPC_LAW_LENNARD_JONES, 0, 8, -1, "epsilon[2][2] is -1"},
                 {HPC_LAW_LENNARD_JONES, 1, 4, 0, "sigma[1][1] is 0"},
                 {HPC_LAW_HERTZ, 1, 5, NAN, "sigma[1][2] is nan"},
                 {HPC_LAW_LENNARD_JONES, 2, 0, INFINITY, "cutoff[0][0] is inf"},
                 {HPC_LAW_LENNARD_JONES, 0, 0, 1e-12, "the weakest pair's force"},
                 {HPC_LAW_TABLE, 3, 0, 2, "first[0][0] is 2"},
                 {HPC_LAW_TABLE, 4, TABLE_POINTS + 7, 5, "forces[0][1][7] is 5"},
                 {HPC_LAW_TABLE, 4, 3, NAN, "forces[0][0][3] is nan"}};
    for (int k = 0; k < HPC_COUNT_OF(cases); k++) {
        use_pair_law(&bad, cases[k].law, 3, 2);
        bad.matrices[9 * cases[k].matrix + cases[k].entry] = cases[k].value;
        assert_refused(apply_force(sim, &bad), cases[k].words);
    }
#define REFUSED_WITH(field, value, words)                                                          \
    (bad.pairs = s.pairs, bad.pairs.field = (value), assert_refused(apply_force(sim, &bad), words))
    REFUSED_WITH(law, 4, "law 4");
    REFUSED_WITH(shift, -1, "shift -1");
    REFUSED_WITH(precision, 3, "precision 3");
    REFUSED_WITH(species, 0, "species is 0");
    REFUSED_WITH(sigma, NULL, "sigma is NULL");
    REFUSED_WITH(size, 16, "size is 16");
    assert_refused(particle_sim_set_pair_force(sim, NULL), "options is NULL");
    assert_close(measure(sim, HPC_POTENTIAL_ENERGY), energy, 0);
    particle_sim_destroy(sim);
    free_scenario(&s), free_scenario(&bad);
}

TEST(particles_that_do_not_fit_the_force_are_named) {
    scenario s = liquid(MELT, 256);
    use_pair_law(&s, HPC_LAW_HARMONIC, 2, 0);
    s.species = calloc((size_t)s.n, sizeof *s.species);
    s.species[17] = 2;
    particle_sim *sim = start_scenario(&s);
    assert_refused(particle_sim_step(sim, 1), "particle 17 is of species 2");
    s.species[17] = 1;
    s.pairs.sigma = NULL;
    apply_scenario(sim, &s, 0, s.n);
    assert_refused(particle_sim_step(sim, 1), "needs HPC_RADIUS");
    generator random = 306;
    s.field[HPC_RADIUS] = random_doubles(&random, s.n, 0.4, 0.6);
    s.field[HPC_RADIUS][5] = 2;
    apply_scenario(sim, &s, 0, s.n);
    assert_ok(particle_sim_step(sim, 1));
    assert_close(describe(sim).cutoff, 4, 0);
    s.field[HPC_RADIUS][5] = 0;
    s.hi[1] = 1e17;
    apply_scenario(sim, &s, 0, s.n);
    assert_refused(particle_sim_step(sim, 1), "make that axis open");
    s.boundary[1] = HPC_OPEN;
    apply_scenario(sim, &s, 0, s.n);
    assert_follows_plain_loop(sim, &s, 3);
    particle_sim_destroy(sim);
    free_scenario(&s);
}

TEST(overlaps_are_right_and_coincident_atoms_an_error) {
    static const double apart[] = {0.8, 0.5, 0.2, 0.1, 0.01, 0.001, 0};
    for (int k = 0; k < 2 * HPC_COUNT_OF(apart); k++) {
        scenario s = liquid(MELT, 256);
        double *x = s.field[HPC_POSITION];
        const double r = apart[k / 2];
        s.pairs.precision = k % 2 ? HPC_PRECISION_MIXED : HPC_PRECISION_DOUBLE;
        x[30] = x[0] + r, x[31] = x[1], x[32] = x[2];
        if (r > 0) {
            /* The force goes as the 13th power of a distance that has been rounded. */
            check_once(&s, 0, (k % 2 ? 1e-4 : 1e-12) * fmax(1, 0.1 / r));
        } else {
            particle_sim *sim = start_scenario(&s);
            assert_fails(particle_sim_step(sim, 1), HPC_ERROR_NUMERIC, "particle 0 blew up");
            particle_sim_destroy(sim);
        }
        for (s.pairs.law = HPC_LAW_HARMONIC; s.pairs.law <= HPC_LAW_TABLE; s.pairs.law++)
            check_once(&s, k % 2 ? 1e-4 : 1e-11, 0);
        free_scenario(&s);
    }
}

/* All push one particle the same way, each with nearly the largest term of the fast path. */
TEST(a_crowd_does_not_wrap_a_sum) {
    if (SANITIZED)
        skip();
    static const int64_t counts[] = {5000, 12000};
    generator random = 307;
    for (int k = 0; k < HPC_COUNT_OF(counts); k++) {
        scenario s = plain_scenario(&random, 2, counts[k], 0.01);
        use_pair_law(&s, HPC_LAW_TABLE, 1, 1);
        *entries_of(&s, s.pairs.first) = 0;
        for (int p = 0; p < TABLE_POINTS; p++)
            entries_of(&s, s.pairs.forces)[p] = p == TABLE_POINTS - 1 ? 3900
                                                : p < 30              ? 1e-3 * p
                                                                      : 0.03 + (p - 30) * 433;
        s.field[HPC_POSITION][0] = 0.999, s.field[HPC_POSITION][1] = 0.005;
        particle_sim *sim = start_scenario(&s);
        double *a = get_field(sim, HPC_ACCELERATION), pushed = 0;
        for (int64_t i = 1; i < s.n; i++)
            pushed += a[2 * i];
        assert_close(a[0] / (double)s.n, 3800, 150);
        assert_close(a[0], -pushed, 1e-9 * a[0]);
        assert_int_equal(sim->cpu.fixed.pass.crowded, k == 1 && !device_is_forced());
        free(a);
        particle_sim_destroy(sim);
        free_scenario(&s);
    }
}

TEST(si_units_and_far_apart_strengths_keep_their_digits) {
    for (int mixed = 0; mixed < 2; mixed++) {
        const double sigma = 3.4e-10, epsilon = 1.65e-21;
        scenario s = liquid(MELT, 256);
        for (int64_t k = 0; k < 3 * s.n; k++)
            s.field[HPC_POSITION][k] *= sigma;
        s.hi[0] = s.hi[1] = s.hi[2] *= sigma;
        use_pair_law(&s, HPC_LAW_LENNARD_JONES, 1, 2.5 * sigma);
        *entries_of(&s, s.pairs.epsilon) = epsilon, *entries_of(&s, s.pairs.sigma) = sigma;
        s.pairs.precision = 2 * mixed;
        check_once(&s, (mixed ? 2e-3 : 1e-10) * epsilon / sigma, 0);
        free_scenario(&s);

        /* First the weak species alone, and then with the strong. */
        s = liquid(MELT, 256);
        use_pair_law(&s, HPC_LAW_LENNARD_JONES, 2, 2.5);
        s.pairs.precision = 2 * mixed;
        entries_of(&s, s.pairs.epsilon)[3] = 1e6;
        check_once(&s, 2e-8, 0);
        s.species = calloc((size_t)s.n, sizeof *s.species);
        for (int64_t i = 0; i < s.n; i++)
            s.species[i] = i % 2;
        check_once(&s, 0, 1e-12);
        free_scenario(&s);
    }
}

static int64_t listed(const particle_sim *sim) {
    const pair_list *list = &sim->cpu.fixed.part->list.with[OWN];
    int64_t pairs = CLUSTER * list->j_count;
    for (int shift_index = 0; shift_index < SHIFTS; shift_index++)
        pairs += list->pair_count[shift_index];
    return pairs;
}

/* The lengths of lists are the same on every instruction set, and take minutes to emulate. */
static bool is_emulated(void) {
    return getenv("EXPECT_ISA") != NULL;
}

TEST(one_large_sphere_and_distant_particles_do_not_swell_the_list) {
    if (SANITIZED || is_emulated())
        skip();
    generator random = 308;
    for (int mixed = 0; mixed < 2; mixed++) {
        scenario s = plain_scenario(&random, 3, 4000, 15);
        use_pair_law(&s, HPC_LAW_HERTZ, 1, 0);
        s.pairs.sigma = NULL;
        s.pairs.precision = 2 * mixed;
        s.field[HPC_RADIUS] = random_doubles(&random, s.n, 0.4, 0.5);
        int64_t plain = 0;
        for (int trial = 0; trial < 3; trial++) {
            s.field[HPC_RADIUS][0] = trial == 1 ? 5 : 0.5;
            /* Half lie a whole number of times as far off as MIXED wraps round, and one further
             * still. */
            for (int64_t i = 0; i < s.n / 2 && trial == 2; i++)
                s.field[HPC_POSITION][3 * i + i % 2] += i == 1 ? 1e30 : 0x1p26;
            particle_sim *sim = start_scenario(&s);
            assert_ok(hpc_set_threads(1));
            assert_as_defined(sim, &s);
            plain = trial == 0 && !device_is_forced() ? listed(sim) : plain;
            assert_true(device_is_forced() || listed(sim) < 3 * plain / 2);
            particle_sim_destroy(sim);
        }
        free_scenario(&s);
    }
}

TEST(a_side_of_two_cutoffs_counts_each_pair_once) {
    generator random = 309;
    for (int trial = 0; trial < 20; trial++) {
        const double cutoff = random_between(&random, 1, 3);
        scenario s = plain_scenario(&random, 2, 36, 2 * cutoff);
        for (int64_t k = 0; k < 2 * s.n; k++)
            s.field[HPC_POSITION][k] = (double)(k % 2 ? k / 12 : k / 2 % 6) * cutoff / 3;
        set_all_boundaries(&s, HPC_PERIODIC);
        use_pair_law(&s, HPC_LAW_LENNARD_JONES, 1, cutoff);
        *entries_of(&s, s.pairs.sigma) = cutoff / 3;
        s.pairs.precision = trial % 3;
        s.dt = 0.002;
        particle_sim *sim = start_scenario(&s);
        assert_as_defined(sim, &s);
        assert_follows_plain_loop(sim, &s, 30);
        particle_sim_destroy(sim);
        free_scenario(&s);
    }
}

TEST(a_random_start_has_the_defined_forces_on_any_threads) {
    generator random = 310;
    for (int trial = 0; trial < 6; trial++) {
        scenario s = plain_scenario(&random, 2 + trial % 2, 900, 10);
        set_all_boundaries(&s, HPC_PERIODIC);
        use_pair_law(&s, HPC_LAW_LENNARD_JONES, 1, 2.5);
        s.pairs.precision = trial % 3;
        assert_ok(hpc_set_threads(1 + trial % 4));
        check_once(&s, 0, s.pairs.precision == HPC_PRECISION_MIXED ? 1e-2 : 1e-10);
        free_scenario(&s);
    }
    assert_ok(hpc_set_threads(0));
}

/* Beside a bed of small grains lie larger ones of up to three sizes, none inside another. */
TEST(the_list_follows_the_contacts_for_any_spread_of_sizes) {
    if (SANITIZED || is_emulated())
        skip();
    static const struct {
        int64_t count;
        double diameter;
    } layers[] = {{3375, 1}, {512, 20}, {1000, 4.5}, {216, 300}};
    generator random = 312;
    for (int count = 2; count <= HPC_COUNT_OF(layers); count++) {
        int64_t n = 0, row = 0;
        double floor = 0;
        for (int k = 0; k < count; k++)
            n += layers[k].count;
        scenario s = plain_scenario(&random, 3, n, 1);
        use_pair_law(&s, HPC_LAW_HERTZ, 1, 0);
        s.pairs.sigma = NULL;
        s.field[HPC_RADIUS] = new_doubles(n);
        for (int k = 0; k < count; k++) {
            const int64_t side = llround(cbrt((double)layers[k].count));
            const double spacing = 0.98 * layers[k].diameter;
            for (int64_t i = 0; i < layers[k].count; i++, row++) {
                s.field[HPC_RADIUS][row] = layers[k].diameter / 2;
                for (int64_t c = 0, at = i; c < 3; c++, at /= side)
                    s.field[HPC_POSITION][3 * row + c] =
                        ((double)(at % side) + 0.5) * spacing + (c == 2 ? floor : 0);
            }
            floor += (double)side * spacing;
        }
        particle_sim *sim = start_scenario(&s);
        assert_ok(hpc_set_threads(1));
        assert_as_defined(sim, &s);
        assert_true(device_is_forced() || listed(sim) < 40 * n);
        particle_sim_destroy(sim);
        free_scenario(&s);
    }
    assert_ok(hpc_set_threads(0));
}

RUN_TESTS(CASE(random_runs_equal_the_all_pairs_loop), CASE(every_law_follows_its_formula),
          CASE(large_runs_do_not_depend_on_threads_or_a_checkpoint),
          CASE(a_melt_has_the_documented_errors_through_many_lists),
          CASE(a_shifted_force_conserves_energy_to_second_order),
          CASE(moved_positions_and_changed_sizes_are_noticed),
          CASE(bad_options_are_named_and_change_nothing),
          CASE(particles_that_do_not_fit_the_force_are_named),
          CASE(overlaps_are_right_and_coincident_atoms_an_error), CASE(a_crowd_does_not_wrap_a_sum),
          CASE(si_units_and_far_apart_strengths_keep_their_digits),
          CASE(one_large_sphere_and_distant_particles_do_not_swell_the_list),
          CASE(a_side_of_two_cutoffs_counts_each_pair_once),
          CASE(a_random_start_has_the_defined_forces_on_any_threads),
          CASE(the_list_follows_the_contacts_for_any_spread_of_sizes))
