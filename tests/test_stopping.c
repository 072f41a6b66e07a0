/* Runs that end early: by the interrupt callback, or by blowing up. */
#include "models/few_bodies.h"
#include "support/scenario.h"

static void assert_goes_on_unbroken(particle_sim *sim, particle_sim *whole, int polls,
                                    int64_t steps) {
    assert_ok(particle_sim_set_interrupt_callback(sim, count_down, &polls));
    assert_fails(particle_sim_step(sim, steps), HPC_STOPPED, "interrupt callback");
    const int64_t taken = describe(sim).steps;
    assert_true(taken < steps);
    assert_ok(particle_sim_step(whole, taken));
    assert_same_state(sim, whole);
    assert_ok(particle_sim_set_interrupt_callback(sim, NULL, NULL));
    assert_ok(particle_sim_step(sim, 1));
    assert_ok(particle_sim_step(whole, 1));
    assert_same_state(sim, whole);
    particle_sim_destroy(sim), particle_sim_destroy(whole);
}

TEST(one_long_adaptive_step_can_be_stopped) {
    particle_sim *sims[2];
    model m = few_bodies(ECCENTRIC_BINARY);
    for (int k = 0; k < 2; k++) {
        assert_ok(model_start(&m, 0, m.count, &sims[k]));
        assert_ok(particle_sim_set_integrator(sims[k], HPC_HERMITE, 2000));
    }
    assert_goes_on_unbroken(sims[0], sims[1], 1, 1);
    model_free(&m);
}

TEST(fixed_steps_stop_between_batches) {
    generator random = 1;
    scenario s = plain_scenario(&random, 2, 300, 40);
    assert_goes_on_unbroken(start_scenario(&s), start_scenario(&s), 1, 100000);
    free_scenario(&s);
}

TEST(beside_a_pair_callback_the_step_is_undone) {
    generator random = 2;
    for (int polls = 0; polls < 12; polls++) {
        scenario s = plain_scenario(&random, 2 + polls % 2, 200, 8);
        set_all_boundaries(&s, HPC_PERIODIC);
        s.force = CALLBACK;
        s.callback = polls % 3 ? NULL : swirl;
        s.field[HPC_POSITION][0] = -3;
        assert_goes_on_unbroken(start_scenario(&s), start_scenario(&s), polls, 50);
        free_scenario(&s);
    }
}

/* Two atoms feel nothing until they land on one spot, at the end of step 4. */
static particle_sim *meet_head_on(bool by_options) {
    const double tiny = 0x1p-10, one = 1;
    hpc_pair_options options = HPC_PAIR_OPTIONS_INIT;
    particle_sim *sim = NULL;
    options.epsilon = &one, options.sigma = options.cutoff = &tiny;
    assert_ok(particle_sim_create(2, 3, &sim));
    assert_ok(particle_sim_set(sim, HPC_POSITION, (double[]){-1, 0, 1, 0, 0, 5}, 6));
    assert_ok(particle_sim_set(sim, HPC_VELOCITY, (double[]){1, 0, -1, 0, 1, 1}, 6));
    assert_ok(by_options ? particle_sim_set_pair_force(sim, &options)
                         : particle_sim_set_lennard_jones(sim, 1, tiny, tiny));
    assert_ok(particle_sim_set_integrator(sim, HPC_VELOCITY_VERLET, 0.25));
    return sim;
}

TEST(a_blow_up_does_not_depend_on_the_batches) {
    for (int trial = 0; trial < 8; trial++) {
        particle_sim *whole = meet_head_on(trial % 2), *parts = meet_head_on(trial % 2);
        hpc_status status = HPC_OK;
        assert_fails(particle_sim_step(whole, 20), HPC_ERROR_NUMERIC,
                     "particle 0 blew up in step 5");
        while (status == HPC_OK && describe(parts).steps < 20)
            status = particle_sim_step(parts, 1 + trial / 2);
        assert_fails(status, HPC_ERROR_NUMERIC, "particle 0 blew up in step 5");
        assert_close(measure(parts, HPC_TIME), measure(whole, HPC_TIME), 0);
        assert_same_state(parts, whole);
        particle_sim_destroy(whole), particle_sim_destroy(parts);
    }
}

RUN_TESTS(CASE(one_long_adaptive_step_can_be_stopped), CASE(fixed_steps_stop_between_batches),
          CASE(beside_a_pair_callback_the_step_is_undone),
          CASE(a_blow_up_does_not_depend_on_the_batches))
