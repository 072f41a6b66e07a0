/* Ranks, as threads, with a device each. */
#include "models/thread_ranks.h"
#include "support/device.h"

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
    /* In exclusive mode, a context on another rank's device would fail. */
    if (stand_in_counts())
        assert_int_equal(stand_in_counts()->contexts, 1 << rank % 2);
}

static void lose_one_device(void *context, int rank) {
    const scenario *s = context;
    for (int64_t launch = 1; launch < 120; launch += 7) {
        particle_sim *sim = start_share(s, rank), *serial = start_scenario(s);
        assert_ok(particle_sim_step(sim, 0));
        *stand_in_counts() = (device_counts){.failing_launch = rank == 1 ? launch : 0};
        assert_fails(particle_sim_step(sim, 60), HPC_ERROR_DEVICE, "rank 1: the CUDA back end");
        assert_ok(particle_sim_step(serial, describe(sim).steps));
        stand_in_counts()->failing_launch = 0;
        assert_same_state(sim, serial);
        particle_sim_destroy(sim), particle_sim_destroy(serial);
    }
}

TEST(ranks_with_a_device_each_equal_one_cpu) {
    setenv("CMOCKA_TEST_ABORT", "1", 1);
    assert_true(run_thread_ranks(RANKS, run_on_devices, NULL));
}

TEST(ranks_fail_together) {
    generator random = 432;
    if (!stand_in_counts())
        skip();
    scenario s = plain_scenario(&random, 2, 400, 18);
    assert_true(run_thread_ranks(RANKS, lose_one_device, &s));
    free_scenario(&s);
}

RUN_TESTS(CASE(ranks_with_a_device_each_equal_one_cpu), CASE(ranks_fail_together))
