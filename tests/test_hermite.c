/* HPC_HERMITE: known orbits, the same bits, and what it refuses. */
#include "models/few_bodies.h"
#include "support/scenario.h"
#include "support/scratch.h"

static double total_energy(particle_sim *sim) {
    return measure(sim, HPC_KINETIC_ENERGY) + measure(sim, HPC_POTENTIAL_ENERGY);
}

static particle_sim *start(model m, double dt) {
    particle_sim *sim = NULL;
    assert_ok(model_start(&m, 0, m.count, &sim));
    assert_ok(particle_sim_set_integrator(sim, HPC_HERMITE, dt));
    model_free(&m);
    return sim;
}

/* Returns the relative change in energy. */
static double drift_over(particle_sim *sim, int64_t steps) {
    const double before = total_energy(sim);
    assert_ok(particle_sim_step(sim, steps));
    return total_energy(sim) / before - 1;
}

static void assert_at(particle_sim *sim, int64_t body, double x, double y, double tolerance) {
    double *found = get_field(sim, HPC_POSITION), *own = found + body * describe(sim).dim;
    assert_close(hypot(own[0] - x, own[1] - y), 0, tolerance);
    free(found);
}

TEST(an_eccentric_binary_comes_back_both_ways_and_far_from_the_origin) {
    for (int trial = 0; trial < 3; trial++) {
        model m = few_bodies(ECCENTRIC_BINARY);
        const double shift = trial == 2 ? 0x1p20 : 0;
        m.x[1] = m.x[4] = shift;
        particle_sim *sim = start(m, trial == 1 ? -2 * M_PI : 2 * M_PI);
        assert_close(drift_over(sim, 100), 0, 1e-9);
        assert_at(sim, 0, 0.995, shift, 5e-8);
        particle_sim_destroy(sim);
    }
}

TEST(the_figure_eight_has_its_period) {
    particle_sim *sim = start(few_bodies(FIGURE_EIGHT), FIGURE_EIGHT_PERIOD);
    assert_ok(particle_sim_step(sim, 1));
    assert_at(sim, 0, 0.97000436, -0.24308753, 1e-7);
    assert_at(sim, 2, 0, 0, 1e-7);
    particle_sim_destroy(sim);
}

TEST(the_pythagorean_problem_has_its_outcome_even_at_an_absurd_tolerance) {
    for (int tight = 0; tight < 2; tight++) {
        particle_sim *sim = start(few_bodies(PYTHAGOREAN), 1);
        assert_ok(particle_sim_set_tolerance(sim, tight ? 1e-20 : 1e-10));
        assert_close(drift_over(sim, 70), 0, tight ? 1e-12 : 1e-9);
        assert_at(sim, 0, 6.93, 20.26, tight ? 0.007 : 0.03);
        double *x = get_field(sim, HPC_POSITION), *v = get_field(sim, HPC_VELOCITY);
        const double d[] = {x[6] - x[3], x[7] - x[4]}, u[] = {v[6] - v[3], v[7] - v[4]},
                     axis = 1 / (2 / hypot(d[0], d[1]) - (u[0] * u[0] + u[1] * u[1]) / 9);
        assert_close(axis, 0.552, 0.001);
        assert_close(sqrt(1 - pow(d[0] * u[1] - d[1] * u[0], 2) / (9 * axis)), 0.9887, 0.0002);
        free(x), free(v);
        particle_sim_destroy(sim);
    }
}

TEST(the_error_follows_the_tolerance) {
    for (int digits = 6; digits <= 12; digits += 2) {
        model cluster = model_outline(PLUMMER_SPHERE, 100);
        assert_true(model_populate(&cluster, 1));
        particle_sim *sims[] = {start(few_bodies(ECCENTRIC_BINARY), 2 * M_PI), start(cluster, 1)};
        for (int k = 0; k < 2; k++) {
            assert_ok(particle_sim_set_tolerance(sims[k], pow(10, -digits)));
            const double drift = fabs(drift_over(sims[k], 1));
            assert_close(log10(drift), -digits - 1, 2.3);
            particle_sim_destroy(sims[k]);
        }
    }
}

/* In SI units, in a plane: the Sun as a body, as a central mass beside gravity, and as
 * that alone. */
TEST(test_particles_keep_keplers_period_round_a_body_or_a_central_mass) {
    const double gm = 1.32712440041e20, au = 1.495978707e11, speed = sqrt(gm / au),
                 year = 2 * M_PI * au / speed;
    for (int way = 0; way < 3; way++) {
        scenario s = {.dim = 2,
                      .n = 3,
                      .integrator = HPC_HERMITE,
                      .dt = year,
                      .force = way < 2 ? GRAVITY : NO_FORCE,
                      .gravity = HPC_GRAVITY_OPTIONS_INIT,
                      .gm = way > 0 ? gm : 0};
        s.gravity.g = 6.6743e-11;
        s.gravity.softening = way == 1 ? au : 0;
        s.field[HPC_POSITION] = copy_of((double[]){au, 0, 0, 0, 0, 4 * au}, 6);
        s.field[HPC_VELOCITY] = copy_of((double[]){0, speed, 0, 0, speed / 2, 0}, 6);
        s.field[HPC_MASS] = copy_of((double[]){0, way == 0 ? gm / s.gravity.g : 0, 0}, 3);
        particle_sim *sim = start_scenario(&s);
        assert_ok(particle_sim_step(sim, 8));
        assert_at(sim, 0, au, 0, 1e-8 * au);
        assert_at(sim, 1, 0, 0, 0);
        assert_at(sim, 2, 0, 4 * au, 1e-8 * au);
        particle_sim_destroy(sim);
        free_scenario(&s);
    }
}

static scenario in_a_plane(int64_t n, const double *x, const double *v) {
    return (scenario){.dim = 2,
                      .n = n,
                      .field = {copy_of(x, 2 * n), copy_of(v, 2 * n)},
                      .integrator = HPC_HERMITE,
                      .dt = 0.5,
                      .force = GRAVITY,
                      .gravity = HPC_GRAVITY_OPTIONS_INIT};
}

TEST(a_body_without_net_force_does_not_stall_the_rest) {
    const double speed = sqrt(1.25);
    scenario s =
        in_a_plane(3, (double[]){1, 0, 0, 0, -1, 0}, (double[]){0, speed, 0, 0, 0, -speed});
    s.dt = 2 * M_PI / speed;
    particle_sim *sim = start_scenario(&s);
    assert_close(drift_over(sim, 1), 0, 1e-10);
    assert_at(sim, 0, 1, 0, 1e-8);
    assert_at(sim, 1, 0, 0, 1e-12);
    particle_sim_destroy(sim);
    free_scenario(&s);
}

TEST(a_head_on_collision_is_named_and_softening_gets_through_it) {
    scenario s = in_a_plane(3, (double[]){1e9, 0, -1, 0, 1, 0}, (double[6]){0});
    particle_sim *sim = start_scenario(&s), *before = start_scenario(&s);
    assert_fails(particle_sim_step(sim, 9), HPC_ERROR_NUMERIC, "collide at time 2.221441");
    assert_true(strstr(hpc_last_error(), "body 1") && strstr(hpc_last_error(), "body 2"));
    assert_ok(particle_sim_step(before, 4));
    assert_same_state(sim, before);
    assert_close(measure(sim, HPC_TIME), 2, 0);
    s.gravity.softening = 0.05;
    assert_ok(apply_force(sim, &s));
    assert_close(drift_over(sim, 20), 0, 1e-8);
    particle_sim_destroy(sim), particle_sim_destroy(before);
    free_scenario(&s);
}

TEST(a_fast_light_body_does_not_jump_through_a_heavy_one) {
    scenario s = in_a_plane(2, (double[]){0, 0, -1e6, 1}, (double[]){0, 0, 100, 0});
    s.field[HPC_MASS] = copy_of((double[]){1, 0}, 2);
    s.dt = 2e4;
    particle_sim *sim = start_scenario(&s);
    assert_ok(particle_sim_step(sim, 1));
    double *v = get_field(sim, HPC_VELOCITY);
    assert_close(v[3], -0.02, 1e-8);
    free(v);
    particle_sim_destroy(sim);
    free_scenario(&s);
}

TEST(the_bits_depend_on_neither_threads_batches_nor_checkpoints) {
    generator random = 401;
    for (int trial = 0; trial < (SANITIZED ? 3 : 9); trial++) {
        scenario s = random_cluster(&random, trial % 3 == 0 ? 12 : trial % 3 == 1 ? 90 : 1100);
        particle_sim *alone = start_scenario(&s), *team = start_scenario(&s);
        assert_ok(hpc_set_threads(1));
        assert_ok(particle_sim_step(alone, 4));
        for (int batch = 0; batch < 3; batch++) {
            assert_ok(hpc_set_threads(2 + batch * batch));
            assert_ok(particle_sim_step(team, 1 + (batch == 1)));
            free(get_field(team, HPC_ACCELERATION));
            assert_ok(particle_sim_save(team, scratch_path("orbits.ckpt")));
            particle_sim_destroy(team);
            assert_ok(particle_sim_load(scratch_path("orbits.ckpt"), &team));
        }
        assert_same_state(team, alone);
        particle_sim_destroy(alone), particle_sim_destroy(team);
        free_scenario(&s);
    }
    assert_ok(hpc_set_threads(0));
}

TEST(a_change_starts_the_derivatives_afresh) {
    generator random = 402;
    for (hpc_field field = HPC_POSITION; field <= HPC_ACCELERATION; field++) {
        scenario s = random_cluster(&random, 30);
        particle_sim *sim = start_scenario(&s);
        assert_ok(particle_sim_step(sim, 2));
        for (hpc_field f = HPC_POSITION; f <= HPC_VELOCITY; f++)
            free(s.field[f]), s.field[f] = get_field(sim, f);
        *(field == HPC_ACCELERATION ? &s.gravity.g : &s.field[field][1]) *= 1.5;
        apply_scenario(sim, &s, 0, s.n);
        particle_sim *fresh = start_scenario(&s);
        assert_ok(particle_sim_step(sim, 2));
        assert_ok(particle_sim_step(fresh, 2));
        assert_same_state(sim, fresh);
        particle_sim_destroy(sim), particle_sim_destroy(fresh);
        free_scenario(&s);
    }
}

TEST(what_it_cannot_integrate_is_refused_by_name) {
    static const char *const words[] = {
        "drag",     "radii",        "external forces",  "a minimum distance", "a short-range force",
        "not open", "a thermostat", "a force callback", "other units"};
    for (int k = 0; k < HPC_COUNT_OF(words); k++) {
        scenario s = in_a_plane(2, (double[]){0, 0, k == 8 ? 1e99 : 1, 0}, (double[4]){0});
        if (k < 3)
            s.field[(hpc_field[]){HPC_DRAG, HPC_RADIUS, HPC_EXTERNAL_FORCE}[k]] =
                copy_of((double[]){0.1, 0, 0, 0}, 4);
        s.field[HPC_MASS] = k == 8 ? copy_of((double[]){1e-30, 1e-30}, 2) : NULL;
        s.gravity.min_distance = k == 3 ? 0.1 : 0;
        s.force = k == 4 ? SOFT : GRAVITY;
        s.cutoff = s.hi[0] = 2;
        s.boundary[0] = k == 5 ? HPC_REFLECT : HPC_OPEN;
        s.friction = k == 6;
        s.callback = k == 7 ? swirl : NULL;
        particle_sim *sim = start_scenario(&s);
        assert_refused(particle_sim_step(sim, 1), words[k]);
        assert_refused(particle_sim_set_tolerance(sim, k % 2 ? 0 : NAN), "tolerance is");
        assert_fails(particle_sim_set_backend(sim, HPC_BACKEND_CUDA), HPC_ERROR_UNAVAILABLE,
                     "CPU only");
        assert_state(sim, &s);
        particle_sim_destroy(sim);
        free_scenario(&s);
    }
}

/* In AU, years and solar masses. */
TEST(a_moon_far_from_the_sun_keeps_its_orbit_at_any_tolerance) {
    static const struct {
        double planet_mass, orbit, moon_mass, distance, tolerance, years;
    } cases[] = {
        {4e-16, 44, 0, 3.3e-7, 1e-10, 100},                                            /* a probe */
        {4e-16, 44, 0, 3.3e-7, 1e-6, 100},      {6.6e-9, 39.5, 0, 1.3e-4, 1e-13, 100}, /* Charon */
        {2.1e-14, 2.86, 0, 6e-7, 1e-13, 5},                                            /* Dactyl */
        {2.1e-14, 2.86, 1e-18, 6e-7, 1e-15, 2}, {3.2e-7, 1.52, 0, 6.3e-5, 1e-15, 1}};  /* Phobos */
    const double g = 4 * M_PI * M_PI;
    for (int k = 0; k < HPC_COUNT_OF(cases); k++) {
        const double orbit = cases[k].orbit, distance = cases[k].distance, speed = sqrt(g / orbit),
                     around = sqrt(g * (cases[k].planet_mass + cases[k].moon_mass) / distance);
        hpc_gravity_options gravity = HPC_GRAVITY_OPTIONS_INIT;
        particle_sim *sim = NULL;
        /* A poll comes after about 100,000 steps of a body. */
        int polls_left = 100;
        gravity.g = g;
        assert_ok(particle_sim_create(2, 3, &sim));
        assert_ok(particle_sim_set(sim, HPC_POSITION,
                                   (double[]){0, 0, orbit, 0, orbit + distance, 0}, 6));
        assert_ok(
            particle_sim_set(sim, HPC_VELOCITY, (double[]){0, 0, 0, speed, 0, speed + around}, 6));
        assert_ok(particle_sim_set(sim, HPC_MASS,
                                   (double[]){1, cases[k].planet_mass, cases[k].moon_mass}, 3));
        assert_ok(particle_sim_set_gravity(sim, &gravity));
        assert_ok(particle_sim_set_tolerance(sim, cases[k].tolerance));
        assert_ok(particle_sim_set_integrator(sim, HPC_HERMITE, cases[k].years / 4));
        assert_ok(particle_sim_set_interrupt_callback(sim, count_down, &polls_left));
        for (int meeting = 0; meeting < 4; meeting++) {
            assert_ok(particle_sim_step(sim, 1));
            double *x = get_field(sim, HPC_POSITION);
            assert_close(hypot(x[4] - x[2], x[5] - x[3]) / distance, 1, 0.01);
            free(x);
        }
        particle_sim_destroy(sim);
    }
}

RUN_TESTS(CASE(an_eccentric_binary_comes_back_both_ways_and_far_from_the_origin),
          CASE(the_figure_eight_has_its_period),
          CASE(the_pythagorean_problem_has_its_outcome_even_at_an_absurd_tolerance),
          CASE(the_error_follows_the_tolerance),
          CASE(test_particles_keep_keplers_period_round_a_body_or_a_central_mass),
          CASE(a_body_without_net_force_does_not_stall_the_rest),
          CASE(a_head_on_collision_is_named_and_softening_gets_through_it),
          CASE(a_fast_light_body_does_not_jump_through_a_heavy_one),
          CASE(the_bits_depend_on_neither_threads_batches_nor_checkpoints),
          CASE(a_change_starts_the_derivatives_afresh),
          CASE(what_it_cannot_integrate_is_refused_by_name),
          CASE(a_moon_far_from_the_sun_keeps_its_orbit_at_any_tolerance))
