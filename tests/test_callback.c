/* The force callback. */
#include "support/all_pairs.h"
#include "support/scratch.h"

typedef struct bond {
    int calls, failing_call, result;
    double last_time;
} bond;

/* Between particles 0 and 1, of length 1 and stiffness 4. */
static int pull_bond(void *user, double time, int64_t count, const double *x, const double *v,
                     double *forces) {
    bond *b = user;
    const double d[] = {x[2] - x[0], x[3] - x[1]}, r = hypot(d[0], d[1]);
    for (int64_t k = 0; k < 2 * count; k++)
        assert_true(forces[k] == 0 && isfinite(v[k]));
    for (int c = 0; c < 2; c++)
        forces[2 + c] = -(forces[c] = 4 * (r - 1) * d[c] / r);
    b->last_time = time;
    if (++b->calls != b->failing_call)
        return 0;
    forces[3] = NAN;
    return b->result;
}

static double bond_energy_error(double dt) {
    scenario s = {
        .dim = 2,
        .n = 2,
        .field = {copy_of((double[]){0, 0, 1.5, 0}, 4), copy_of((double[]){0, 0.5, 0, -0.5}, 4)},
        .dt = dt};
    particle_sim *sim = start_scenario(&s);
    bond b = {0};
    double worst = 0;
    assert_ok(particle_sim_set_force_callback(sim, pull_bond, &b));
    for (int sample = 0; sample < 100; sample++) {
        assert_ok(particle_sim_step(sim, lround(0.2 / dt)));
        double *x = get_field(sim, HPC_POSITION);
        worst = fmax(worst, fabs(measure(sim, HPC_KINETIC_ENERGY) +
                                 2 * pow(hypot(x[2] - x[0], x[3] - x[1]) - 1, 2) - 0.75));
        free(x);
    }
    assert_int_equal(b.calls, describe(sim).steps + 1);
    assert_close(b.last_time, 20, 1e-12);
    particle_sim_destroy(sim);
    free_scenario(&s);
    return worst;
}

TEST(a_bond_conserves_energy_to_second_order) {
    assert_close(bond_energy_error(0.02), 0, 1e-3);
    assert_close(bond_energy_error(0.02) / bond_energy_error(0.005), 16, 0.2);
}

static int copy_forces(void *user, double time, int64_t count, const double *x, const double *v,
                       double *forces) {
    const scenario *s = user;
    (void)time, (void)x, (void)v;
    memcpy(forces, s->field[HPC_EXTERNAL_FORCE], (size_t)(count * s->dim) * sizeof *forces);
    return 0;
}

TEST(it_adds_to_any_force_as_an_external_one_does) {
    generator random = 601;
    for (int trial = 0; trial < 60; trial++) {
        scenario s = random_experiment(&random, 300);
        free(s.field[HPC_EXTERNAL_FORCE]);
        s.field[HPC_EXTERNAL_FORCE] = NULL;
        particle_sim *called = start_scenario(&s);
        s.field[HPC_EXTERNAL_FORCE] = random_doubles(&random, s.n * s.dim, -2, 2);
        particle_sim *external = start_scenario(&s);
        assert_ok(particle_sim_set_force_callback(called, copy_forces, &s));
        assert_ok(particle_sim_step(called, 8));
        if (s.friction == 0 && s.force != GRAVITY)
            assert_follows_plain_loop(external, &s, 8);
        else
            assert_ok(particle_sim_step(external, 8));
        assert_same_state(called, external);
        double *a[] = {get_field(called, HPC_ACCELERATION), get_field(external, HPC_ACCELERATION)};
        assert_same_bits(a[0], a[1], s.n * s.dim);
        free(a[0]), free(a[1]);
        particle_sim_destroy(called), particle_sim_destroy(external);
        free_scenario(&s);
    }
}

TEST(a_force_of_velocities_depends_on_neither_batches_nor_checkpoints) {
    generator random = 602;
    for (int trial = 0; trial < 30; trial++) {
        scenario s = random_experiment(&random, 300);
        s.callback = swirl;
        particle_sim *whole = start_scenario(&s), *broken = start_scenario(&s);
        assert_ok(particle_sim_step(whole, 9));
        for (int batch = 0; batch < 3; batch++) {
            if (trial % 2)
                free(get_field(broken, HPC_ACCELERATION));
            assert_ok(particle_sim_save(broken, scratch_path("called.ckpt")));
            particle_sim_destroy(broken);
            assert_ok(particle_sim_load(scratch_path("called.ckpt"), &broken));
            assert_refused(particle_sim_step(broken, 1), "cannot hold a force callback");
            assert_ok(particle_sim_set_force_callback(broken, swirl, &s.dim));
            assert_ok(particle_sim_step(broken, 2 + batch));
        }
        assert_same_state(broken, whole);
        particle_sim_destroy(whole), particle_sim_destroy(broken);
        free_scenario(&s);
    }
}

TEST(a_failure_leaves_a_whole_step_from_which_the_run_goes_on) {
    generator random = 603;
    for (int trial = 0; trial < 42; trial++) {
        scenario s = plain_scenario(&random, 2, 200, 12);
        set_all_boundaries(&s, HPC_PERIODIC);
        s.integrator = (hpc_integrator)(trial % 3);
        s.dt = 0.1;
        s.temperature = s.friction = trial % 5 == 0;
        use_pair_law(&s, HPC_LAW_HARMONIC, 1, 0);
        particle_sim *sim = start_scenario(&s), *sound = start_scenario(&s);
        bond failing = {.failing_call = 1 + trial / 6, .result = trial % 2 ? -7 : 0}, steady = {0};
        assert_ok(particle_sim_set_force_callback(sim, pull_bond, &failing));
        assert_ok(particle_sim_set_force_callback(sound, pull_bond, &steady));
        const int64_t steps = s.integrator == HPC_VELOCITY_VERLET ? 6 : 7;
        assert_fails(particle_sim_step(sim, steps),
                     trial % 2 ? HPC_ERROR_CALLBACK : HPC_ERROR_NUMERIC,
                     trial % 2 ? "returned -7" : "gave particle 1 a force of nan");
        const int64_t taken = describe(sim).steps;
        assert_int_equal(taken, max64(trial / 6 - (s.integrator == HPC_VELOCITY_VERLET), 0));
        assert_ok(particle_sim_step(sound, taken));
        assert_same_state(sim, sound);
        assert_ok(particle_sim_step(sim, 5));
        assert_ok(particle_sim_step(sound, 5));
        assert_same_state(sim, sound);
        assert_ok(particle_sim_set_force_callback(sim, NULL, NULL));
        assert_ok(particle_sim_step(sim, 1));
        assert_int_equal(failing.calls, steady.calls + 1);
        particle_sim_destroy(sim), particle_sim_destroy(sound);
        free_scenario(&s);
    }
}

RUN_TESTS(CASE(a_bond_conserves_energy_to_second_order),
          CASE(it_adds_to_any_force_as_an_external_one_does),
          CASE(a_force_of_velocities_depends_on_neither_batches_nor_checkpoints),
          CASE(a_failure_leaves_a_whole_step_from_which_the_run_goes_on))
