/* The plugin as nvcc builds it, on a runtime that fails for good at any one of its calls. */
#include "support/scenario.h"

#include <dlfcn.h>

static void find(const char *name, void *function) {
    void *symbol = dlsym(dlopen("libhpcsim-cuda.so", RTLD_NOW | RTLD_NOLOAD), name);
    assert_non_null(symbol);
    memcpy(function, &symbol, sizeof symbol);
}

/* No kernel runs, so only a state that has come back from the store has any meaning. */
TEST(a_sticky_error_is_a_status_and_the_run_goes_back) {
    generator random = 221;
    scenario s = plain_scenario(&random, 3, 500, 9);
    void (*break_after)(int) = NULL;
    long (*allocations)(void) = NULL;
    double x[1500];
    /* The first round is undisturbed, since Thrust remembers for good what its first queries gave.
     */
    int calls = -1;
    for (hpc_status status = HPC_OK; calls <= 0 || status != HPC_OK; calls++) {
        assert_true(calls < 1000);
        particle_sim *sim = start_scenario(&s), *cpu = start_scenario(&s);
        assert_ok(particle_sim_step(sim, 2));
        assert_ok(particle_sim_step(cpu, 2));
        assert_ok(particle_sim_set_backend(sim, HPC_BACKEND_CUDA));
        find("mock_cuda_break", &break_after);
        find("mock_cuda_allocations", &allocations);
        break_after(calls);
        status = particle_sim_step(sim, 2);
        status = status == HPC_OK ? particle_sim_step(sim, 1) : status;
        status = status == HPC_OK ? particle_sim_get(sim, HPC_POSITION, x, 1500) : status;
        if (status != HPC_OK) {
            assert_fails(status, HPC_ERROR_DEVICE, "illegal memory access");
            assert_close(measure(sim, HPC_TIME), measure(cpu, HPC_TIME), 0);
            assert_ok(particle_sim_set_backend(sim, HPC_BACKEND_SERIAL));
            assert_ok(particle_sim_step(sim, 3));
            assert_ok(particle_sim_step(cpu, 3));
            assert_same_state(sim, cpu);
        }
        particle_sim_destroy(sim), particle_sim_destroy(cpu);
        assert_int_equal(allocations(), 0);
        break_after(-1);
    }
    assert_true(calls > 40);
    free_scenario(&s);
}

RUN_TESTS(CASE(a_sticky_error_is_a_status_and_the_run_goes_back))
