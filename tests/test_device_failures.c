/* Failures that the stand-in for a GPU injects become statuses, and nothing is lost. */
#include "support/device.h"

/* It comes first, while nothing has passed the self-check. */
TEST(a_lack_of_memory_is_no_mismatch_and_may_pass) {
    generator random = 207;
    device_state *device = stand_in_state();
    scenario s = plain_scenario(&random, 2, 60000, 500);
    particle_sim *sim = start_on(&s, HPC_BACKEND_CUDA), *cpu = start_on(&s, HPC_BACKEND_SERIAL);
    device->most_bytes = 1000;
    assert_non_null(strstr(hpc_explain(HPC_TOPIC_GPU), "no memory for the GPU's self-check"));
    assert_fails(particle_sim_step(sim, 1), HPC_ERROR_MEMORY, "no memory for the GPU's self-check");
    device->most_bytes = 1000000;
    assert_fails(particle_sim_step(sim, 1), HPC_ERROR_MEMORY, "CUDA");
    assert_ok(particle_sim_set_backend(sim, HPC_BACKEND_AUTO));
    step_both(sim, cpu, 2);
    assert_non_null(strstr(describe(sim).reason, "too large"));
    device->most_bytes = INT64_MAX;
    particle_sim_destroy(sim), particle_sim_destroy(cpu);
    free_scenario(&s);
}

TEST(a_failed_launch_takes_the_run_back_to_what_the_host_has_seen) {
    particle_sim *sim = start_model(MELT, 256, HPC_BACKEND_CUDA);
    assert_ok(particle_sim_step(sim, 2));
    *stand_in_counts() = (device_counts){.failing_launch = 1};
    assert_fails(particle_sim_step(sim, 1), HPC_ERROR_DEVICE, "launch failure");
    assert_int_equal(describe(sim).steps, 0);
    stand_in_counts()->failing_launch = 0;
    assert_ok(particle_sim_step(sim, 1));
    particle_sim_destroy(sim);
}

TEST(a_device_may_break_for_good_at_any_call) {
    generator random = 221;
    device_state *device = stand_in_state();
    scenario s = plain_scenario(&random, 3, 500, 9);
    double x[1500];
    /* The first round is undisturbed, for the self-check. */
    int calls = -1;
    for (hpc_status status = HPC_OK; calls <= 0 || status != HPC_OK; calls++) {
        assert_true(calls < 1000);
        particle_sim *sim = start_scenario(&s), *cpu = start_scenario(&s);
        step_both(sim, cpu, 2);
        assert_ok(particle_sim_set_backend(sim, HPC_BACKEND_CUDA));
        device->calls_until_broken = calls;
        status = particle_sim_step(sim, 2);
        status = status == HPC_OK ? particle_sim_step(sim, 1) : status;
        status = status == HPC_OK ? particle_sim_get(sim, HPC_POSITION, x, 1500) : status;
        if (status != HPC_OK) {
            assert_fails(status, HPC_ERROR_DEVICE, "illegal memory access");
            assert_ok(particle_sim_set_backend(sim, HPC_BACKEND_SERIAL));
            step_both(sim, cpu, 3);
            assert_same_state(sim, cpu);
        }
        particle_sim_destroy(sim), particle_sim_destroy(cpu);
        assert_int_equal(device->bytes, 0);
        device->calls_until_broken = -1;
        device->is_broken = false;
    }
    assert_true(calls > 30);
    free_scenario(&s);
}

RUN_TESTS(CASE(a_lack_of_memory_is_no_mismatch_and_may_pass),
          CASE(a_failed_launch_takes_the_run_back_to_what_the_host_has_seen),
          CASE(a_device_may_break_for_good_at_any_call))
