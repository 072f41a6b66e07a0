/* HPC_WISDOM_HOLMAN, HPC_SABA and particle_sim_run_to. */
#include "models/few_bodies.h"
#include "support/everywhere.h"
#include "support/orbits.h"

static const hpc_integrator splittings[] = {HPC_WISDOM_HOLMAN, HPC_SABA};

/* Spaced widely, and shuffled among test particles. */
static scenario random_system(generator *random, int planets, int tests, hpc_integrator integrator,
                              double dt) {
    double(*rows)[7] =
        (double(*)[7])random_doubles(random, 7 * (int64_t)(planets + tests + 1), 0, 6);
    for (int k = 0; k < planets + tests; k++) {
        const int other = random_below(random, k + 1);
        memcpy(rows[k], rows[other], 4 * sizeof(double));
        rows[other][0] = k < planets ? random_between(random, 1e-6, 1e-4) : 0;
        rows[other][1] = pow(1.6, k < planets ? k : k % 4 + 0.5),
        rows[other][2] = random_between(random, 0, 0.05),
        rows[other][3] = random_between(random, 0, 0.1);
    }
    const scenario s =
        planetary_scenario(planets + tests, (const double(*)[7])rows, integrator, dt);
    free(rows);
    return s;
}

static void flatten(scenario *s) {
    for (int64_t k = 0; k < 2 * s->n; k++)
        for (hpc_field field = HPC_POSITION; field <= HPC_VELOCITY; field++)
            s->field[field][k] = s->field[field][k / 2 * 3 + k % 2];
    s->dim = 2;
}

TEST(any_system_moves_as_under_hermite_forwards_and_backwards) {
    static const int planets[] = {0, 1, 2, 7, 8, 9, 17};
    generator random = 3202;
    for (int trial = 0; trial < 14; trial++) {
        scenario s =
            random_system(&random, planets[trial / 2], trial % 3 ? 5 : 0, splittings[trial % 2],
                          (trial % 4 < 2 ? 1 : -1) * (trial % 2 ? 0.0625 : 0.00390625));
        if (trial % 5 == 1)
            flatten(&s);
        particle_sim *sim = start_scenario(&s), *exact = start_scenario(&s);
        assert_ok(particle_sim_set_integrator(exact, HPC_HERMITE, copysign(20, s.dt)));
        assert_ok(particle_sim_set_tolerance(exact, 1e-15));
        assert_ok(particle_sim_step(exact, 1));
        assert_ok(particle_sim_run_to(sim, copysign(20, s.dt)));
        assert_close(distance_between(sim, exact), 0, 1e-9);
        assert_int_equal(next_event(sim).kind, HPC_EVENT_NONE);
        particle_sim_destroy(sim), particle_sim_destroy(exact);
        free_scenario(&s);
    }
}

static void add_nothing(particle_sim *sim, const scenario *s) {
    (void)sim, (void)s;
}

TEST(planets_have_the_same_bits_everywhere) {
    generator random = 3203;
    for (int trial = 0; trial < 6; trial++) {
        scenario s = random_system(&random, trial < 4 ? 5 : 11, trial < 2 ? 300 : trial,
                                   splittings[trial % 2], 0.2);
        if (trial == 2)
            flatten(&s);
        assert_same_everywhere(&(recipe){&s, add_nothing, .steps = 100, .lacks_gpu = true});
        free_scenario(&s);
    }
}

TEST(the_solar_system_keeps_its_energy_for_ten_thousand_years) {
    model m = few_bodies(SOLAR_SYSTEM);
    particle_sim *sim = NULL;
    assert_ok(model_start(&m, 0, m.count, &sim));
    assert_ok(particle_sim_set_integrator(sim, HPC_WISDOM_HOLMAN, 4 / 365.25));
    const double before = total_energy(sim);
    for (int century = 0; century < (SANITIZED ? 1 : 100); century++) {
        assert_ok(particle_sim_step(sim, 9132));
        assert_close(total_energy(sim) / before, 1, 1e-12);
    }
    particle_sim_destroy(sim);
    model_free(&m);
}

TEST(kepler_orbits_have_no_drift_in_energy) {
    enum {
        ORBITS = 128
    };
    generator random = 3204;
    double rows[ORBITS][7], sum = 0, squares = 0;
    for (int k = 0; k < ORBITS; k++)
        memcpy(rows[k],
               (double[]){0, random_between(&random, 1, 1.5), 0.9 * k / (ORBITS - 1), 1, 2, 3,
                          random_between(&random, 0, 6)},
               sizeof *rows);
    particle_sim *sim = planets_from(ORBITS, (const double(*)[7])rows, HPC_WISDOM_HOLMAN, 0.15);
    assert_ok(particle_sim_step(sim, SANITIZED ? 2000 : 2000000));
    for (int k = 0; k < ORBITS; k++) {
        const double error = rows[k][1] / element_of(sim, k + 1, 0) - 1;
        sum += error, squares += error * error;
    }
    assert_close(sum, 0, 3 * sqrt(squares - sum * sum / ORBITS));
    assert_close(sqrt(squares / ORBITS), 0, 1e-11);
    assert_int_equal(next_event(sim).kind, HPC_EVENT_NONE);
    particle_sim_destroy(sim);
}

TEST(a_lone_orbit_is_exact_for_any_conic_and_any_step) {
    static const double eccentricities[] = {0.01, 0.5, 0.999, 1.001, 1.5, 100},
                        steps[] = {1e-9, 0.3, 7, -1000.5};
    for (int trial = 0; trial < 48; trial++) {
        const double e = eccentricities[trial % 6], mass = trial < 24 ? 0 : 0.5,
                     dt = steps[trial / 6 % 4], turn = 3 * dt * sqrt(1 + mass);
        particle_sim *sim = planets_from(
            1, (const double[][7]){{mass, e < 1 ? 1 : -1, e, 1, 2, 3, -1}}, HPC_WISDOM_HOLMAN, dt);
        assert_ok(particle_sim_step(sim, 3));
        assert_close(element_of(sim, 1, 1), e, 1e-8 * (1 + e));
        assert_close(remainder(element_of(sim, 1, 5) - (turn - 1), 2 * M_PI), 0,
                     1e-7 * (1 + fabs(turn)));
        particle_sim_destroy(sim);
    }
}

TEST(a_close_passage_is_an_error_that_leaves_a_whole_step) {
    static const double crossing[][7] = {{1e-3, 1, 0, 0, 0, 0, 0}, {1e-3, 1.2, 0.3, 0.01, 0, 0, 2}},
                        grazing[][7] = {{1e-6, 3, 0, 0, 0, 0, 0}, {1e-6, 1, 0.99, 0.3, 0, 0, 3}};
    for (int k = 0; k < 4; k++) {
        particle_sim *sim = planets_from(2, k < 2 ? crossing : grazing, splittings[k % 2], 0.05),
                     *exact = planets_from(2, k < 2 ? crossing : grazing, HPC_HERMITE, 1);
        assert_fails(particle_sim_step(sim, 100000), HPC_ERROR_NUMERIC,
                     k < 2 ? "bodies 1 and 2 come within" : "body 2 passes");
        assert_non_null(strstr(hpc_last_error(), "HPC_HERMITE"));
        assert_ok(particle_sim_run_to(exact, measure(sim, HPC_TIME)));
        assert_true(describe(sim).steps > 10);
        assert_close(distance_between(sim, exact), 0, 1e-3);
        particle_sim_destroy(sim), particle_sim_destroy(exact);
    }
}

TEST(a_lost_test_particle_is_reported_once_and_the_run_goes_on) {
    static const double rows[][7] = {{1e-3, 1, 0, 0, 0, 0, 0},
                                     {0, 1.1, 0, 0, 0, 0, 1},
                                     {0, 3, 0, 0, 0, 0, 0},
                                     {0, 0.3, 0.999, 1, 0, 0, 3}};
    for (int k = 0; k < 2; k++) {
        particle_sim *sim = planets_from(4, rows, splittings[k], 0.05);
        assert_ok(particle_sim_step(sim, 2000));
        const hpc_event by_star = next_event(sim), by_planet = next_event(sim);
        assert_true(by_star.kind == HPC_EVENT_ENCOUNTER && by_star.particle[0] == 0 &&
                    by_star.particle[1] == 4);
        assert_true(by_planet.particle[0] == 1 && by_planet.particle[1] == 2 &&
                    by_planet.time > by_star.time);
        assert_int_equal(next_event(sim).kind, HPC_EVENT_NONE);
        assert_non_null(strstr(particle_sim_notes(sim), "orbits are wrong"));
        particle_sim_destroy(sim);
    }
}

TEST(what_a_splitting_cannot_serve_is_named) {
    particle_sim *sim = planets_from(1, (const double[][7]){{1e-3, 1}}, HPC_SABA, 0.1);
    assert_ok(particle_sim_set(sim, HPC_MASS, (double[]){0, 1}, 2));
    assert_refused(particle_sim_step(sim, 1), "row 0 is the star");
    assert_ok(particle_sim_set_central_mass(sim, 1));
    assert_refused(particle_sim_step(sim, 1), "central mass");
    assert_ok(particle_sim_set_gravity(
        sim, &(hpc_gravity_options){sizeof(hpc_gravity_options), 0, 1, 0.1, 0}));
    assert_refused(particle_sim_step(sim, 1), "softening");
    particle_sim_destroy(sim);
}

TEST(a_run_ends_exactly_at_its_time) {
    for (hpc_integrator integrator = HPC_VELOCITY_VERLET; integrator <= HPC_REGULARISED;
         integrator += integrator == HPC_HERMITE ? 2 : 1) {
        particle_sim *sim = planets_from(1, (const double[][7]){{0, 1}}, integrator, 0.001);
        assert_ok(particle_sim_run_to(sim, 0.009));
        assert_int_equal(describe(sim).steps, 9);
        assert_ok(particle_sim_run_to(sim, 0.01234));
        assert_ok(particle_sim_run_to(sim, 0.01234));
        assert_true(measure(sim, HPC_TIME) == 0.01234 && describe(sim).steps == 13 &&
                    describe(sim).dt == 0.001);
        double *x = get_field(sim, HPC_POSITION);
        assert_close(x[4], sin(0.01234), 1e-7);
        assert_refused(particle_sim_run_to(sim, 0), "cannot reach");
        assert_refused(particle_sim_run_to(sim, NAN), "cannot reach");
        free(x);
        particle_sim_destroy(sim);
    }
}

RUN_TESTS(CASE(any_system_moves_as_under_hermite_forwards_and_backwards),
          CASE(planets_have_the_same_bits_everywhere),
          CASE(the_solar_system_keeps_its_energy_for_ten_thousand_years),
          CASE(kepler_orbits_have_no_drift_in_energy),
          CASE(a_lone_orbit_is_exact_for_any_conic_and_any_step),
          CASE(a_close_passage_is_an_error_that_leaves_a_whole_step),
          CASE(a_lost_test_particle_is_reported_once_and_the_run_goes_on),
          CASE(what_a_splitting_cannot_serve_is_named), CASE(a_run_ends_exactly_at_its_time))
