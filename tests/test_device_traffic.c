/* What a step asks of the device, by counting. It runs on the mock runtime, where no kernel runs,
 * and on the emulated device, where the lists wear out as they would. */
#include "models/models.h"
#include "models/thread_ranks.h"
#include "support/scenario.h"

#include "support/device_counts.h"

#include <dlfcn.h>
#include <sys/wait.h>
#include <unistd.h>

static device_counts *counts(void) {
    device_counts *(*function)(void) = NULL;
    hpc_explain(HPC_TOPIC_GPU);
    void *symbol = dlsym(dlopen("libhpcsim-cuda.so", RTLD_NOW | RTLD_NOLOAD), "counts_of_device");
    assert_non_null(symbol);
    memcpy(&function, &symbol, sizeof symbol);
    return function();
}

static void need_kernels(void) {
    if (!strstr(hpc_explain(HPC_TOPIC_GPU), "emulated"))
        skip();
}

static particle_sim *start_model(model_kind kind, int64_t count, hpc_backend backend) {
    model m = model_outline(kind, count);
    particle_sim *sim = NULL;
    assert_true(model_populate(&m, 1));
    assert_ok(model_start(&m, 0, m.count, &sim));
    assert_ok(particle_sim_set_backend(sim, backend));
    model_free(&m);
    return sim;
}

TEST(a_step_takes_two_launches_and_no_wait) {
    static const model_kind kinds[] = {MELT, SOFT_GAS, PLUMMER_SPHERE};
    for (int k = 0; k < HPC_COUNT_OF(kinds); k++) {
        particle_sim *sim =
            start_model(kinds[k], kinds[k] == SOFT_GAS ? 2000 : 500, HPC_BACKEND_CUDA);
        assert_ok(particle_sim_step(sim, 300));
        *counts() = (device_counts){0};
        assert_ok(particle_sim_step(sim, 600));
        const device_counts seen = *counts();
        print_message("a step: %.2f launches, %.3f waits, %.1f bytes\n",
                      (double)seen.launches / 600, (double)seen.waits / 600,
                      (double)(seen.bytes_in + seen.bytes_out) / 600);
        assert_in_range(seen.launches, 600, 2 * 600 + 1);
        assert_in_range(seen.waits, 1, 600 / 30);
        assert_in_range(seen.bytes_in + seen.bytes_out, 1, 600 * 5);
        particle_sim_destroy(sim);
    }
}

TEST(only_what_has_changed_is_moved) {
    particle_sim *sim = start_model(MELT, 500, HPC_BACKEND_CUDA),
                 *cpu = start_model(MELT, 500, HPC_BACKEND_SERIAL);
    double forces[1500] = {1};
    for (particle_sim **each = (particle_sim *[]){cpu, sim, NULL}; *each; each++) {
        assert_ok(particle_sim_step(*each, 3));
        *counts() = (device_counts){0};
        assert_ok(particle_sim_set_integrator(*each, HPC_VELOCITY_VERLET, 0.001));
        assert_ok(particle_sim_set_thermostat(*each, 1, 1, 1));
        assert_ok(particle_sim_set(*each, HPC_EXTERNAL_FORCE, forces, 1500));
        assert_ok(particle_sim_step(*each, 3));
    }
    assert_in_range(counts()->bytes_in, sizeof forces, 500 * 32 + 1000);
    assert_in_range(counts()->bytes_out, 1, 1000);
    assert_close(measure(sim, HPC_TIME), measure(cpu, HPC_TIME), 0);
    if (strstr(hpc_explain(HPC_TOPIC_GPU), "emulated"))
        assert_same_state(sim, cpu);
    particle_sim_destroy(sim), particle_sim_destroy(cpu);
}

static bool child_goes_on(particle_sim *current, particle_sim *ahead) {
    *counts() = (device_counts){0};
    const device_counts *seen = counts();
    return strstr(describe(current).reason, "fork") && particle_sim_step(current, 1) == HPC_OK &&
           particle_sim_step(ahead, 1) == HPC_ERROR_DEVICE && describe(ahead).steps == 0 &&
           particle_sim_step(ahead, 1) == HPC_OK && seen->launches + seen->waits == 0;
}

TEST(a_child_falls_back_to_the_cpu) {
    need_kernels();
    particle_sim *current = start_model(SOFT_GAS, 60000, HPC_BACKEND_AUTO),
                 *ahead = start_model(SOFT_GAS, 60000, HPC_BACKEND_AUTO);
    assert_int_equal(describe(ahead).backend, HPC_BACKEND_CUDA);
    assert_ok(particle_sim_step(current, 1));
    assert_ok(particle_sim_step(ahead, 1));
    free(get_field(current, HPC_POSITION));
    int status = 1;
    const pid_t child = fork();
    if (child == 0)
        _exit(!child_goes_on(current, ahead));
    assert_true(waitpid(child, &status, 0) == child && status == 0);
    particle_sim_destroy(current), particle_sim_destroy(ahead);
}

/* The device has 10 TFLOP/s in double, and twice that in float. */
TEST(the_automatic_choice_weighs_the_device_against_the_threads) {
    need_kernels();
    particle_sim *sim = start_model(PLUMMER_SPHERE, 5000, HPC_BACKEND_AUTO);
    const bool is_consumer_card = getenv("EMULATED_FAULT");
    assert_ok(hpc_set_threads(is_consumer_card ? 32 : 2));
    assert_int_equal(describe(sim).backend == HPC_BACKEND_CUDA, !is_consumer_card);
    assert_true(!is_consumer_card || strstr(describe(sim).reason, "should be faster"));
    hpc_gravity_options options = HPC_GRAVITY_OPTIONS_INIT;
    options.precision = HPC_PRECISION_MIXED;
    assert_ok(particle_sim_set_gravity(sim, &options));
    assert_int_equal(describe(sim).backend, HPC_BACKEND_CUDA);
    assert_ok(hpc_set_threads(0));
    particle_sim_destroy(sim);
}

enum {
    RANKS = 3
};

static particle_sim *start_share(const scenario *s, int rank) {
    const int64_t first = share_start(s->n, rank, RANKS),
                  count = share_start(s->n, rank + 1, RANKS) - first;
    const hpc_transport transport = thread_transport(rank);
    particle_sim *sim = NULL;
    assert_ok(particle_sim_create(s->dim, count, &sim));
    apply_scenario(sim, s, first, count);
    assert_ok(particle_sim_set_backend(sim, HPC_BACKEND_CUDA));
    assert_ok(particle_sim_attach(sim, &transport));
    return sim;
}

static void run_on_devices(void *context, int rank) {
    generator random = 431;
    (void)context;
    for (int trial = 0; trial < 30; trial++) {
        scenario s = random_experiment(&random, 700);
        if (trial % 3 == 0)
            skew_scenario(&random, &s);
        particle_sim *sim = start_share(&s, rank), *serial = start_scenario(&s);
        double *drag = random_doubles(&random, s.n, 0, s.integrator == HPC_BROWNIAN ? 0 : 0.1);
        for (int round = 0; round < 3; round++) {
            assert_ok(particle_sim_step(sim, 7));
            assert_ok(particle_sim_step(serial, 7));
            for (hpc_quantity q = 0; q <= HPC_COLLISIONS && round == 1; q++)
                assert_close(measure(sim, q), measure(serial, q), 0);
            assert_ok(
                particle_sim_set(sim, HPC_DRAG, drag + describe(sim).first, describe(sim).count));
            assert_ok(particle_sim_set(serial, HPC_DRAG, drag, s.n));
        }
        double *a = get_field(sim, HPC_ACCELERATION),
               *expected = get_field(serial, HPC_ACCELERATION);
        assert_same_bits(a, expected + describe(sim).first * s.dim, describe(sim).count * s.dim);
        assert_same_state(sim, serial);
        free(a), free(expected), free(drag);
        particle_sim_destroy(sim), particle_sim_destroy(serial);
        free_scenario(&s);
    }
    assert_int_equal(counts()->devices_used >> 1, rank % 2);
}

static void lose_one_device(void *context, int rank) {
    const scenario *s = context;
    for (int64_t launch = 1; launch < 120; launch += 7) {
        particle_sim *sim = start_share(s, rank), *serial = start_scenario(s);
        *counts() = (device_counts){.failing_launch = rank == 1 ? launch : 0};
        assert_fails(particle_sim_step(sim, 60), HPC_ERROR_DEVICE, "rank 1: the CUDA back end");
        assert_ok(particle_sim_step(serial, describe(sim).steps));
        assert_same_state(sim, serial);
        particle_sim_destroy(sim), particle_sim_destroy(serial);
    }
    counts()->failing_launch = 0;
}

TEST(ranks_with_a_device_each_equal_one_cpu_and_fail_together) {
    generator random = 432;
    need_kernels();
    scenario s = plain_scenario(&random, 2, 400, 18);
    setenv("CMOCKA_TEST_ABORT", "1", 1);
    assert_true(run_thread_ranks(RANKS, run_on_devices, NULL));
    assert_true(run_thread_ranks(RANKS, lose_one_device, &s));
    free_scenario(&s);
}

RUN_TESTS(CASE(a_step_takes_two_launches_and_no_wait), CASE(only_what_has_changed_is_moved),
          CASE(a_child_falls_back_to_the_cpu),
          CASE(the_automatic_choice_weighs_the_device_against_the_threads),
          CASE(ranks_with_a_device_each_equal_one_cpu_and_fail_together))
