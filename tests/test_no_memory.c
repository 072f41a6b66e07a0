/* Each allocation fails in turn. */
#include "support/product.h"
#include "support/scratch.h"
#include "support/trial.h"

#include <pthread.h>

TEST(a_simulation_survives_each_failure) {
    generator random = 111;
    assert_ok(hpc_set_threads(2));
    for (int kind = 0; kind < 7; kind++) {
        scenario s =
            plain_scenario(&random, 2 + kind % 2, kind == 0 ? 6100 : 300, kind == 0 ? 150 : 5);
        s.force = (scenario_force[]){SOFT, TABLE, GRAVITY, GRAVITY, SOFT, SOFT, GRAVITY}[kind];
        if (kind == 4 || kind == 5)
            use_pair_law(&s, kind == 4 ? HPC_LAW_HERTZ : HPC_LAW_TABLE, 2, 1.4);
        s.callback = kind == 5 ? swirl : NULL;
        s.integrator = kind == 6 ? HPC_HERMITE : s.integrator;
        s.gravity.softening = kind == 6 ? 2 : 0;
        s.dt = 0.1;
        s.field[HPC_MASS] = random_doubles(&random, s.n, 1, 2);
        s.field[HPC_MASS][0] = kind != 3;
        set_all_boundaries(&s, s.force != GRAVITY ? HPC_PERIODIC : HPC_OPEN);
        s.field[HPC_POSITION][0] = -7;
        uint64_t expected = 0;
        for (int64_t doomed = -1, failures_before = 1; doomed < 1 || failures_before > 0;
             doomed++) {
            particle_sim *sim = start_scenario(&s);
            int failures = 0;
            fail_allocation(doomed);
            const uint64_t hash = run_trial(sim, &s, scratch_path("run"), &failures);
            fail_allocation(-1);
            expected = doomed < 0 ? hash : expected;
            assert_true(hash == expected);
            assert_true(failures == 1 || doomed < 0 || doomed > 15);
            failures_before = failures;
            particle_sim_destroy(sim);
        }
        free_scenario(&s);
    }
}

static hpc_status make_something(int what, particle_sim **sim, double *out) {
    static const double x[400] = {1, 2, 3}, mass[200] = {0, 1, 1};
    switch (what) {
    case 0:
        return particle_sim_create(2, 10, sim);
    case 1:
        return particle_sim_load(TEST_DATA "/version-1/every-column.ckpt", sim);
    case 2:
        return particle_sim_read_xyz(scratch_text("xyz", "1\n\nH 1 2 3\n"), -1, sim);
    case 3:
        return particle_sim_read_table(scratch_text("table", "x y mass\n1 2 3\n4 5 6\n"), NULL,
                                       sim);
    default:
        return hpc_gravity(2, 200, x, mass, NULL, out, NULL);
    }
}

TEST(nothing_is_half_made) {
    for (int what = 0; what < 5; what++) {
        hpc_status status = HPC_ERROR_MEMORY;
        int64_t doomed = 0;
        for (; status == HPC_ERROR_MEMORY; doomed++) {
            particle_sim *sim = NULL;
            double out[400] = {7};
            fail_allocation(doomed);
            status = make_something(what, &sim, out);
            fail_allocation(-1);
            assert_true(status == HPC_OK ||
                        (!sim && out[0] == 7 && strstr(hpc_last_error(), "out of memory")));
            particle_sim_destroy(sim);
        }
        assert_ok(status);
        assert_true(doomed > 2);
    }
}

/* On a new thread, which has no workspace yet. */
static void *multiply_without_memory(void *unused) {
    generator random = 112;
    gemm_call small = random_product(&random, 1, 90, 100, 80),
              large = random_product(&random, 0, 300, 300, 300);
    double *before = copy_of(large.c, c_extent(&large));
    fail_all_allocations(true);
    const hpc_status small_status = run_product(&small), large_status = run_product(&large);
    fail_all_allocations(false);
    assert_ok(small_status);
    assert_int_equal(large_status, HPC_ERROR_MEMORY);
    assert_same_bits(large.c, before, c_extent(&large));
    assert_ok(run_product(&large));
    const int64_t allocations = allocations_so_far();
    assert_ok(run_product(&large));
    assert_int_equal(allocations_so_far(), allocations);
    free(before);
    free_product(&small), free_product(&large);
    return unused;
}

TEST(products_allocate_once_and_only_when_large) {
    pthread_t thread = 0;
    assert_int_equal(pthread_create(&thread, NULL, multiply_without_memory, NULL), 0);
    assert_int_equal(pthread_join(thread, NULL), 0);
}

RUN_TESTS(CASE(a_simulation_survives_each_failure), CASE(nothing_is_half_made),
          CASE(products_allocate_once_and_only_when_large))
