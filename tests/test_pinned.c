/* The bits of the first release, on whichever instruction set or device is in use. */
#include "pinned/hashes.h"
#include "support/check.h"

static void check_and_destroy(particle_sim *sim, int64_t steps, uint64_t expected) {
    assert_ok(particle_sim_step(sim, steps));
    assert_int_equal(pinned_hash(sim), expected);
    particle_sim_destroy(sim);
}

/* A device cannot call back. */
static bool can_run(pinned_problem problem) {
    return problem != PINNED_CALLBACK || !device_is_forced();
}

TEST(runs_keep_their_bits) {
    for (pinned_problem problem = 0; problem < PINNED_PROBLEMS; problem++)
        for (int integrator = 0; integrator < PINNED_INTEGRATORS && can_run(problem); integrator++)
            check_and_destroy(pinned_start(problem, (hpc_integrator)integrator), PINNED_STEPS,
                              pinned_hashes[problem][integrator]);
}

TEST(version_1_checkpoints_continue_with_their_bits) {
    for (pinned_problem problem = 0; problem < PINNED_PROBLEMS; problem++) {
        char path[4096];
        particle_sim *sim = NULL;
        if (!can_run(problem))
            continue;
        (void)snprintf(path, sizeof path, TEST_DATA "/version-1/%s.ckpt", pinned_name(problem));
        assert_ok(particle_sim_load(path, &sim));
        if (problem == PINNED_CALLBACK)
            assert_ok(pinned_set_callback(sim));
        check_and_destroy(sim, PINNED_STEPS - PINNED_CHECKPOINT_STEP,
                          pinned_hashes[problem][HPC_VELOCITY_VERLET]);
    }
}

RUN_TESTS(CASE(runs_keep_their_bits), CASE(version_1_checkpoints_continue_with_their_bits))
