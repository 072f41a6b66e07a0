/* Relativity, oblateness and the caller's accelerations. */
#include "support/everywhere.h"
#include "support/orbits.h"
#include "support/scratch.h"

static const hpc_integrator accurate[] = {HPC_HERMITE, HPC_REGULARISED, HPC_WISDOM_HOLMAN, HPC_SABA,
                                          HPC_VELOCITY_VERLET};

static void set_primary(particle_sim *sim, double light_speed, double j2, double radius) {
    assert_ok(particle_sim_set_primary(
        sim, &(hpc_primary_options){sizeof(hpc_primary_options), 0, light_speed, j2, radius}));
}

/* In AU and years over 2 pi. Whole orbits leave out the swing within one. */
TEST(the_perihelion_of_mercury_advances_by_43_seconds_a_century) {
    const double a = 0.387098, period = 2 * M_PI * a * sqrt(a),
                 year = 2 * M_PI * 365.25 / 365.256898;
    for (int k = 0; k < (SANITIZED ? 4 : 5); k++) {
        double advance = 0;
        for (int relativistic = 0; relativistic < 2; relativistic++) {
            particle_sim *sim = planets_from(
                1, (const double[][7]){{k % 2 ? 0 : 1.66e-7, a, 0.20563, 0.1, 0, 1, 0}},
                accurate[k], k < 2 ? 10 : period / (k < 4 ? 30 : 20000));
            set_primary(sim, relativistic * 63241.077 / year, 0, 0);
            assert_ok(particle_sim_run_to(sim, 10 * period));
            advance = element_of(sim, 1, 4) - advance;
            particle_sim_destroy(sim);
        }
        assert_close(advance * 206264.806 * 100 * year / (10 * period), 42.98, 0.01);
    }
}

TEST(an_oblate_primary_turns_the_node_as_in_reboundx) {
    for (int k = 0; k < (SANITIZED ? 4 : 5); k++) {
        particle_sim *sim = planets_from(1, (const double[][7]){{0, 2, 0.1, M_PI / 6}}, accurate[k],
                                         k < 2   ? 100
                                         : k < 4 ? 0.1
                                                 : 0.002);
        set_primary(sim, 0, 1e-3, 1);
        assert_ok(particle_sim_run_to(sim, 1000));
        assert_close(element_of(sim, 1, 3), 6.165654, 1e-6);
        particle_sim_destroy(sim);
    }
}

static const double two_planets[][7] = {
    {1e-3, 1, 0.2, 0.5, 1, 2, 3}, {1e-3, 3, 0.1, 0.1, 3, 2, 1}, {0, 6, 0.1, 0.1}};

TEST(the_primary_counts_in_the_energy_and_the_forces) {
    for (int k = 0; k < 5; k++) {
        particle_sim *sim = planets_from(3, two_planets, accurate[k], k < 4 ? 0.02 : 0.001);
        double *plain = get_field(sim, HPC_FORCE);
        set_primary(sim, 100, 0.01, 0.3);
        double *force = get_field(sim, HPC_FORCE);
        assert_true(fabs(force[3] / plain[3] - 1) > 1e-4);
        assert_close(force[0] + force[3] + force[6], 0, 1e-18);
        const double before = total_energy(sim);
        assert_ok(particle_sim_run_to(sim, 20));
        assert_close(total_energy(sim) / before, 1, k < 4 ? 1e-8 : 1e-6);
        free(plain), free(force);
        particle_sim_destroy(sim);
    }
}

/* Hill's equations. It fails once the int that `user` points to has run out. */
static int rotating_frame(void *user, double time, int64_t count, const double *x, const double *v,
                          double *a) {
    (void)time;
    for (int64_t k = 0; k < 3 * count; k += 3)
        a[k] = 2 * v[k + 1] + 3 * x[k], a[k + 1] = -2 * v[k];
    return user && --*(int *)user == 0;
}

static double epicycle_error(hpc_integrator integrator, int steps) {
    particle_sim *sim =
        bodies_from(2, (const double[][8]){{1e-30, 0, 0, 0, 100}, {0, 0, 1, 0, 0, 0, -2}},
                    integrator, 2 * M_PI / steps);
    assert_ok(particle_sim_set_acceleration_callback(sim, rotating_frame, NULL));
    assert_ok(particle_sim_step(sim, 10 * (int64_t)steps));
    double *x = get_field(sim, HPC_POSITION), *v = get_field(sim, HPC_VELOCITY);
    const double phase = fabs(v[3]);
    assert_close(hypot(v[3], 3 * x[3] + 2 * v[4]), 1, 0.01);
    free(x), free(v);
    particle_sim_destroy(sim);
    return phase;
}

TEST(an_epicycle_keeps_its_amplitude_and_is_of_second_order) {
    for (int k = 0; k < 5; k++)
        assert_true(epicycle_error(accurate[k], 100) > 3.5 * epicycle_error(accurate[k], 200));
}

static int disc_drag(void *user, double time, int64_t count, const double *x, const double *v,
                     double *a) {
    (void)user, (void)x;
    for (int64_t k = 0; k < 3 * count; k++)
        a[k] = -1e-3 * (1 + cos(time)) * v[k];
    return 0;
}

TEST(a_drag_moves_a_massless_body_inwards_whatever_the_meetings) {
    for (int k = 0; k < 5; k++) {
        particle_sim *sim =
            planets_from(1, (const double[][7]){{0, 9}}, accurate[k], k < 2 ? 1000 : 0.1);
        assert_ok(particle_sim_set_acceleration_callback(sim, disc_drag, NULL));
        assert_ok(particle_sim_run_to(sim, 100));
        double *x = get_field(sim, HPC_POSITION), *v = get_field(sim, HPC_VELOCITY);
        assert_close(x[3] * v[4] - x[4] * v[3], 3 * exp(-1e-3 * (100 + sin(100))), 1e-4);
        free(x), free(v);
        particle_sim_destroy(sim);
    }
}

static void set_drag(particle_sim *sim, const scenario *s) {
    (void)s;
    assert_ok(particle_sim_set_acceleration_callback(sim, disc_drag, NULL));
}

static void set_all(particle_sim *sim, const scenario *s) {
    set_drag(sim, s);
    if (s->force == GRAVITY)
        set_primary(sim, 100, 0.01, 0.3);
}

TEST(accelerations_have_the_same_bits_everywhere) {
    generator random = 3302;
    for (int k = 0; k < 7; k++) {
        scenario s = k < 5 ? planetary_scenario(3, two_planets, accurate[k], 0.1)
                           : plain_scenario(&random, 3, 100, 5);
        if (k == 6)
            s.integrator = HPC_BROWNIAN, s.temperature = 0.1, s.friction = 2;
        assert_same_everywhere(&(recipe){&s, set_all, set_drag, 12, .lacks_gpu = k < 4});
        free_scenario(&s);
    }
}

TEST(a_run_goes_on_after_a_failed_callback_as_if_unbroken) {
    for (int trial = 0; trial < 50; trial++) {
        particle_sim *sims[2];
        int calls = 20 + trial / 5;
        for (int k = 0; k < 2; k++) {
            sims[k] = planets_from(1, two_planets, accurate[trial % 5], 0.01);
            assert_ok(
                particle_sim_set_acceleration_callback(sims[k], rotating_frame, k ? &calls : NULL));
            assert_int_equal(particle_sim_step(sims[k], 10), k ? HPC_ERROR_CALLBACK : HPC_OK);
        }
        assert_ok(particle_sim_step(sims[1], 10 - describe(sims[1]).steps));
        assert_same_state(sims[1], sims[0]);
        particle_sim_destroy(sims[0]), particle_sim_destroy(sims[1]);
    }
}

TEST(what_is_missing_is_named) {
    particle_sim *sim = planets_from(3, two_planets, HPC_VELOCITY_VERLET, 0.01);
    set_drag(sim, NULL);
    assert_ok(particle_sim_save(sim, scratch_path("drag.ckpt")));
    particle_sim_destroy(sim);
    assert_ok(particle_sim_load(scratch_path("drag.ckpt"), &sim));
    assert_refused(particle_sim_step(sim, 1), "cannot hold an acceleration callback");
    assert_ok(particle_sim_set_acceleration_callback(sim, NULL, NULL));
    assert_ok(particle_sim_set(sim, HPC_DRAG, (double[]){0, 0, 0, 1}, 4));
    assert_fails(particle_sim_step(sim, 1), HPC_ERROR_NUMERIC, "it is massless");
    assert_refused(particle_sim_set_primary(
                       sim, &(hpc_primary_options){sizeof(hpc_primary_options), 0, 0, 1, 0}),
                   "needs a radius");
    set_primary(sim, 1, 0, 0);
    assert_ok(particle_sim_set(sim, HPC_MASS, (double[]){0, 1, 1, 1}, 4));
    assert_refused(particle_sim_step(sim, 1), "row 0 is the primary");
    particle_sim_destroy(sim);
}

RUN_TESTS(CASE(the_perihelion_of_mercury_advances_by_43_seconds_a_century),
          CASE(an_oblate_primary_turns_the_node_as_in_reboundx),
          CASE(the_primary_counts_in_the_energy_and_the_forces),
          CASE(an_epicycle_keeps_its_amplitude_and_is_of_second_order),
          CASE(a_drag_moves_a_massless_body_inwards_whatever_the_meetings),
          CASE(accelerations_have_the_same_bits_everywhere),
          CASE(a_run_goes_on_after_a_failed_callback_as_if_unbroken),
          CASE(what_is_missing_is_named))
