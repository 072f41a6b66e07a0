/* Gravity against long double sums. It is run on every instruction set. */
#include "gravity/pull.h"
#include "models/models.h"
#include "support/all_pairs.h"

static void drop_external_fields(scenario *s) {
    free(s->field[HPC_EXTERNAL_FORCE]), free(s->field[HPC_DRAG]);
    s->field[HPC_EXTERNAL_FORCE] = s->field[HPC_DRAG] = NULL;
    s->gm = 0;
}

TEST(every_model_matches_the_exact_sum) {
    generator random = 61;
    for (int trial = 0; trial < 90; trial++) {
        scenario s = random_gravity(&random, trial % 2 ? 40 : 900, (hpc_precision)(trial % 3));
        drop_external_fields(&s);
        particle_sim *sim = start_scenario(&s);
        double *a = get_field(sim, HPC_ACCELERATION), *mass = get_field(sim, HPC_MASS);
        long double energy = 0, virial = 0, scale = 0;
        int64_t overlaps = 0;
        for (int64_t i = 0; i < s.n; i++) {
            const exact_pull exact = exact_gravity(&s, i, NULL);
            assert_close(gravity_error(&exact, s.dim, a + i * s.dim), 0,
                         trial % 3 == HPC_PRECISION_MIXED ? 2e-4 : 1e-14);
            energy += mass[i] * exact.potential / 2;
            virial += mass[i] * exact.virial / 2;
            scale += mass[i] * exact.potential_magnitudes;
            overlaps += exact.overlaps;
        }
        assert_close(measure(sim, HPC_POTENTIAL_ENERGY), energy, 1e-14 * scale);
        assert_close(measure(sim, HPC_VIRIAL), virial, 1e-14 * scale);
        assert_ok(particle_sim_step(sim, 1));
        assert_close(2 * measure(sim, HPC_COLLISIONS), (double)overlaps, 0);
        free(a), free(mass);
        particle_sim_destroy(sim);
        free_scenario(&s);
    }
}

static scenario plummer(int64_t n, double length, double mass, double offset) {
    model m = model_outline(PLUMMER_SPHERE, n);
    assert_true(model_populate(&m, 5));
    scenario s = {.dim = 3,
                  .n = n,
                  .force = GRAVITY,
                  .gravity = HPC_GRAVITY_OPTIONS_INIT,
                  .dt = 0.001,
                  .field = {copy_of(m.x, 3 * n), copy_of(m.v, 3 * n), copy_of(m.mass, n)}};
    for (int64_t k = 0; k < 3 * n; k++)
        s.field[HPC_POSITION][k] = (m.x[k] + offset) * length;
    for (int64_t i = 0; i < n; i++)
        s.field[HPC_MASS][i] *= mass;
    model_free(&m);
    return s;
}

static hpc_status pull_of(const scenario *s, double *a, double *potentials) {
    return hpc_gravity(s->dim, s->n, s->field[HPC_POSITION], s->field[HPC_MASS], &s->gravity, a,
                       potentials);
}

TEST(accuracy_holds_in_any_units_and_far_from_the_origin) {
    static const double units[][4] = {{1, 1, 0, 1},
                                      {1, 1, 1e6, 1},
                                      {1e-25, 1e-75, 0, 1},
                                      {1e22, 1e66, 0, 1},
                                      {3e18, 2e37, 1e4, 6.674e-8}};
    for (int u = 0; u < HPC_COUNT_OF(units); u++) {
        scenario s = plummer(1203, units[u][0], units[u][1], units[u][2]);
        s.gravity.g = units[u][3];
        double *a = new_doubles(9 * s.n), *potentials = new_doubles(s.n);
        for (s.gravity.precision = 0; s.gravity.precision < 3; s.gravity.precision++)
            assert_ok(pull_of(&s, a + 3 * s.n * s.gravity.precision, potentials));
        int64_t mixed_within = 0, mixed_inexact = 0;
        for (int64_t i = 0; i < s.n; i++) {
            const exact_pull exact = exact_gravity(&s, i, NULL);
            assert_close(gravity_error(&exact, 3, a + 3 * i), 0, 1e-14);
            assert_close(gravity_error(&exact, 3, a + 3 * (s.n + i)), 0, 1e-14);
            assert_close(potentials[i], exact.potential, 1e-14 * exact.potential_magnitudes);
            mixed_within += gravity_error(&exact, 3, a + 3 * (2 * s.n + i)) < 1e-5;
            mixed_inexact += gravity_error(&exact, 3, a + 3 * (2 * s.n + i)) > 1e-12;
        }
        assert_true(100 * mixed_within >= 99 * s.n && mixed_inexact > 0);
        free(a), free(potentials);
        free_scenario(&s);
    }
}

TEST(bits_do_not_depend_on_the_threads) {
    generator random = 62;
    for (int trial = 0; trial < 12; trial++) {
        scenario s = random_gravity(&random, 3000, (hpc_precision)(trial % 3));
        particle_sim *alone = start_scenario(&s), *team = start_scenario(&s);
        assert_ok(particle_sim_set_backend(alone, HPC_BACKEND_SERIAL));
        assert_ok(hpc_set_threads(2 + trial));
        assert_ok(particle_sim_step(alone, 2));
        assert_ok(particle_sim_step(team, 1));
        assert_ok(particle_sim_step(team, 1));
        assert_same_state(team, alone);
        assert_close(measure(team, HPC_COLLISIONS), measure(alone, HPC_COLLISIONS), 0);
        particle_sim_destroy(alone), particle_sim_destroy(team);
        free_scenario(&s);
    }
}

TEST(few_bodies_have_the_same_bits_however_steps_are_batched) {
    generator random = 64;
    for (int trial = 0; trial < 60; trial++) {
        scenario s = random_gravity(&random, 36, (hpc_precision)(trial % 3));
        drop_external_fields(&s);
        s.dt = 0.05;
        particle_sim *batched = start_scenario(&s), *single = start_scenario(&s);
        assert_ok(particle_sim_step(batched, 40));
        for (int step = 0; step < 40; step++)
            assert_ok(particle_sim_step(single, 1));
        assert_same_state(batched, single);
        assert_int_equal(describe(batched).steps, 40);
        particle_sim_destroy(batched), particle_sim_destroy(single);
        free_scenario(&s);
    }
}

/* This file is compiled without vectors, so it has the generic instance of the kernel. */
TEST(portable_bits_are_those_of_the_scalar_kernel) {
    scenario s = plummer(701, 1, 1, 0);
    s.gravity.precision = HPC_PRECISION_PORTABLE;
    double *a = new_doubles(3 * s.n), *rows = new_doubles(4 * s.n);
    assert_ok(pull_of(&s, a, NULL));
    for (int64_t i = 0; i < s.n; i++)
        copy_row(rows + 4 * i, s.field[HPC_POSITION] + 3 * i, 3);
    for (int64_t i = 0; i < s.n; i++) {
        pull_target t = {.x = {rows[4 * i], rows[4 * i + 1], rows[4 * i + 2]}};
        pull_all((pull_kind){.dim = 3, .portable = true}, &(gravity_law){.g = 1},
                 &(bodies){s.n, rows, s.field[HPC_MASS], NULL}, &t);
        assert_same_bits(a + 3 * i, t.sum, 3);
    }
    free(a), free(rows);
    free_scenario(&s);
}

TEST(the_field_at_other_points_matches_the_exact_sum) {
    generator random = 63;
    scenario s = plummer(300, 1, 1, 0);
    s.gravity.softening = 0.05;
    double *targets = random_doubles(&random, 303, -2, 2), a[303], potentials[101];
    copy_row(targets, s.field[HPC_POSITION], 3);
    assert_ok(hpc_gravity_field(3, s.n, s.field[HPC_POSITION], s.field[HPC_MASS], 101, targets,
                                &s.gravity, a, potentials));
    for (int64_t t = 0; t < 101; t++) {
        const exact_pull exact = exact_gravity(&s, -1, targets + 3 * t);
        assert_close(gravity_error(&exact, 3, a + 3 * t), 0, 1e-14);
        assert_close(potentials[t], exact.potential, 1e-14 * exact.potential_magnitudes);
    }
    free(targets);
    free_scenario(&s);
}

TEST(coincident_bodies_and_those_at_the_minimum_distance_feel_nothing) {
    for (int trial = 0; trial < 12; trial++) {
        scenario s = plummer(trial & 1 ? 333 : 2, 0, 1, 0);
        s.gravity.precision = trial % 3;
        s.gravity.min_distance = s.field[HPC_POSITION][0] = trial < 6 ? 0 : 0.5;
        double a[999], potentials[333];
        assert_ok(pull_of(&s, a, potentials));
        assert_same_bits(a, (double[999]){0}, 3 * s.n);
        assert_same_bits(potentials, (double[333]){0}, s.n);
        free_scenario(&s);
    }
}

/* All pairs of this many would take hours. */
TEST(massless_bodies_cost_only_the_massive_ones) {
    scenario s = plummer(1000000, 1, 0, 0);
    s.field[HPC_MASS][5] = 2, s.field[HPC_MASS][999999] = 1;
    double *a = new_doubles(3 * s.n);
    assert_ok(pull_of(&s, a, NULL));
    for (int64_t i = 5; i < s.n; i += 333331) {
        const exact_pull exact = exact_gravity(&s, i, NULL);
        assert_close(gravity_error(&exact, 3, a + 3 * i), 0, 1e-14);
    }
    free(a);
    free_scenario(&s);
}

TEST(verlet_runs_back_to_the_start) {
    scenario s = plummer(200, 1, 1, 0);
    s.gravity.softening = 0.01;
    particle_sim *sim = start_scenario(&s);
    assert_ok(particle_sim_step(sim, 100));
    assert_ok(particle_sim_set_integrator(sim, HPC_VELOCITY_VERLET, -s.dt));
    assert_ok(particle_sim_step(sim, 100));
    double *x = get_field(sim, HPC_POSITION);
    for (int64_t k = 0; k < 3 * s.n; k++)
        assert_close(x[k], s.field[HPC_POSITION][k], 1e-13);
    free(x);
    particle_sim_destroy(sim);
    free_scenario(&s);
}

TEST(the_square_lattice_stays_finite_and_conserves_momentum) {
    model m = model_outline(SQUARE_LATTICE, 121);
    particle_sim *sim = NULL;
    assert_true(model_populate(&m, 0));
    assert_ok(model_start(&m, 0, m.count, &sim));
    assert_ok(particle_sim_step(sim, 10000));
    double *v = get_field(sim, HPC_VELOCITY), momentum[2] = {0}, speeds = 0;
    for (int64_t k = 0; k < 2 * m.count; k++)
        momentum[k % 2] += v[k], speeds += fabs(v[k]);
    assert_true(speeds > 0 && isfinite(speeds));
    assert_close(fabs(momentum[0]) + fabs(momentum[1]), 0, 1e-11 * speeds);
    assert_close(measure(sim, HPC_TIME), 10, 1e-12);
    free(v);
    particle_sim_destroy(sim);
    model_free(&m);
}

TEST(bad_input_is_named_and_leaves_the_outputs) {
    const double x[] = {0, 0, 1e-90, 0}, mass[] = {1e300, 1}, bad[] = {1, -1, NAN, 0};
    double a[4] = {7, 7, 7, 7};
    hpc_gravity_options o = HPC_GRAVITY_OPTIONS_INIT;
    assert_refused(hpc_gravity(1, 2, x, mass, &o, a, NULL), "dim");
    assert_refused(hpc_gravity(2, -1, x, mass, &o, a, NULL), "n is -1");
    assert_refused(hpc_gravity(2, 2, NULL, mass, &o, a, NULL), "positions is NULL");
    assert_refused(hpc_gravity(2, 2, bad, mass, &o, a, NULL), "positions[2]");
    assert_refused(hpc_gravity(2, 2, x, bad, &o, a, NULL), "masses[1]");
    assert_refused(hpc_gravity_field(2, 2, x, mass, 2, bad, &o, a, NULL), "targets[2]");
    assert_fails(hpc_gravity(2, 2, x, mass, &o, a, NULL), HPC_ERROR_NUMERIC, "overflows");
    o.softening = -1;
    assert_refused(hpc_gravity(2, 2, x, mass, &o, a, NULL), "softening");
    o.precision = 3;
    assert_refused(hpc_gravity(2, 2, x, mass, &o, a, NULL), "precision");
    assert_same_bits(a, ((double[]){7, 7, 7, 7}), 4);
    assert_ok(hpc_gravity(3, 0, NULL, NULL, NULL, NULL, NULL));

    scenario s = plummer(3, 1, 1, 0);
    s.boundary[1] = HPC_PERIODIC, s.hi[1] = 100;
    particle_sim *sim = start_scenario(&s);
    assert_refused(particle_sim_step(sim, 1), "axis y is periodic");
    particle_sim_destroy(sim);
    free_scenario(&s);
}

/* Alone, and among enough bodies for the tiles, which then have one far from the rest. */
TEST(lengths_and_masses_at_the_ends_of_the_range_are_right) {
    static const double cases[][2] = {{1e99, 1e-30}, {1e-170, 1e-300}, {1e-110, 1e-250}, {1, 1}};
    generator random = 68;
    for (int trial = 0; trial < 6 * HPC_COUNT_OF(cases); trial++) {
        const double r = cases[trial / 6][0], mass = cases[trial / 6][1];
        scenario s = plain_scenario(&random, 3, trial % 2 ? 200 : 2, r);
        s.force = GRAVITY;
        s.gravity.precision = trial / 2 % 3;
        s.field[HPC_MASS] = random_doubles(&random, s.n, mass, 2 * mass);
        s.field[HPC_POSITION][0] = r == 1 ? 1e99 : 0;
        particle_sim *sim = start_scenario(&s);
        double *a = new_doubles(4 * s.n), *in_a_run = get_field(sim, HPC_ACCELERATION);
        assert_ok(pull_of(&s, a, a + 3 * s.n));
        for (int64_t i = 0; i < s.n; i++) {
            const exact_pull exact = exact_gravity(&s, i, NULL);
            assert_close(gravity_error(&exact, 3, a + 3 * i), 0, 1e-14);
            assert_close(gravity_error(&exact, 3, in_a_run + 3 * i), 0, 1e-14);
            assert_close(a[3 * s.n + i], exact.potential, 1e-14 * exact.potential_magnitudes);
        }
        free(a), free(in_a_run);
        particle_sim_destroy(sim);
        free_scenario(&s);
    }
}

TEST(a_central_pull_out_of_range_is_an_error) {
    static const double cases[][2] = {{1e99, 1e-30}, {1e-170, 1e-300}};
    for (int k = 0; k < HPC_COUNT_OF(cases); k++) {
        particle_sim *sim = NULL;
        double x[2] = {cases[k][0], 0};
        assert_ok(particle_sim_create(2, 1, &sim));
        assert_ok(particle_sim_set(sim, HPC_POSITION, x, 2));
        assert_ok(particle_sim_set_central_mass(sim, cases[k][1]));
        assert_fails(particle_sim_get(sim, HPC_ACCELERATION, x, 2), HPC_ERROR_NUMERIC,
                     "other units");
        particle_sim_destroy(sim);
    }
}

RUN_TESTS(CASE(every_model_matches_the_exact_sum),
          CASE(accuracy_holds_in_any_units_and_far_from_the_origin),
          CASE(bits_do_not_depend_on_the_threads),
          CASE(few_bodies_have_the_same_bits_however_steps_are_batched),
          CASE(portable_bits_are_those_of_the_scalar_kernel),
          CASE(the_field_at_other_points_matches_the_exact_sum),
          CASE(coincident_bodies_and_those_at_the_minimum_distance_feel_nothing),
          CASE(massless_bodies_cost_only_the_massive_ones), CASE(verlet_runs_back_to_the_start),
          CASE(the_square_lattice_stays_finite_and_conserves_momentum),
          CASE(bad_input_is_named_and_leaves_the_outputs),
          CASE(lengths_and_masses_at_the_ends_of_the_range_are_right),
          CASE(a_central_pull_out_of_range_is_an_error))
