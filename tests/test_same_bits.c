/* Short-range runs against the all-pairs loop, bit for bit. It is run on every instruction set. */
#include "sim/sim.h"
#include "support/all_pairs.h"

/* Reading and measuring at random moments must change nothing. */
static void step_in_batches(generator *random, particle_sim *sim, int steps) {
    while (steps > 0) {
        const int batch = 1 + random_below(random, steps), action = random_below(random, 6);
        int64_t pairs = 0;
        if (action < 3)
            measure(sim, (hpc_quantity)action);
        else if (action == 3)
            free(get_field(sim, HPC_ACCELERATION));
        else if (action == 4)
            assert_ok(particle_sim_list_pairs(sim, 1.5, 0, NULL, NULL, &pairs));
        assert_ok(particle_sim_step(sim, batch));
        steps -= batch;
    }
}

TEST(random_runs_equal_the_all_pairs_loop) {
    generator random = 11;
    int dense_runs = 0, cores_met = 0;
    for (int trial = 0; trial < 150; trial++) {
        scenario s = random_scenario(&random, trial % 10 ? 250 : 1400, CALLBACK);
        particle_sim *sim = start_scenario(&s);
        assert_ok(hpc_set_threads(1 + random_below(&random, 4)));
        step_in_batches(&random, sim, 12);
        plain_steps(&s, 12);
        assert_state(sim, &s);
        double *a = get_field(sim, HPC_ACCELERATION), *expected = new_doubles(s.n * s.dim);
        plain_accelerations(&s, expected);
        assert_same_bits(a, expected, s.n * s.dim);
        int64_t in_core = 0;
        assert_ok(particle_sim_list_pairs(sim, pow(2, 1.0 / 6) * s.sigma, 0, NULL, NULL, &in_core));
        cores_met += s.force == LENNARD_JONES && in_core > 0;
        dense_runs += sim->cpu.ordered.is_dense;
        free(a), free(expected);
        particle_sim_destroy(sim);
        free_scenario(&s);
    }
    assert_in_range(dense_runs, 30, 120);
    assert_in_range(cores_met, 15, 150);
}

TEST(threads_equal_the_all_pairs_loop) {
    generator random = 12;
    for (int dim = 2; dim <= 3; dim++) {
        scenario s = plain_scenario(&random, dim, 6100, dim == 2 ? 130 : 28);
        s.integrator = HPC_SYMPLECTIC_EULER;
        s.dt = 0.04;
        set_all_boundaries(&s, HPC_PERIODIC);
        particle_sim *sim = start_scenario(&s);
        assert_ok(hpc_set_threads(2));
        assert_follows_plain_loop(sim, &s, 3);
#ifdef _OPENMP
        assert_int_equal(sim->cpu.ordered.parts, 2);
#endif
        particle_sim_destroy(sim);
        free_scenario(&s);
    }
}

/* Too large for the plain loop, and large enough for rings, pools and many threads. */
TEST(large_runs_do_not_depend_on_the_threads) {
    static const int teams[] = {2, 3, 7, 64};
    generator random = 13;
    for (int trial = 0; trial < (SANITIZED ? 4 : 12); trial++) {
        scenario s = random_scenario(&random, 30000, CALLBACK);
        particle_sim *alone = start_scenario(&s), *team = start_scenario(&s);
        assert_ok(particle_sim_set_backend(alone, HPC_BACKEND_SERIAL));
        assert_ok(particle_sim_set_backend(team, HPC_BACKEND_OPENMP));
        assert_ok(particle_sim_step(alone, 10));
        for (int half = 0; half < 2; half++) {
            assert_ok(hpc_set_threads(teams[(trial + half) % 4]));
            assert_ok(particle_sim_step(team, 5));
        }
        assert_same_state(team, alone);
        for (hpc_quantity q = HPC_KINETIC_ENERGY; q <= HPC_TIME; q++)
            assert_close(measure(team, q), measure(alone, q), 0);
        particle_sim_destroy(alone), particle_sim_destroy(team);
        free_scenario(&s);
    }
}

TEST(particle_numbers_too_large_for_a_sort_key_still_order_the_sums) {
    generator random = 14;
    scenario s = plain_scenario(&random, 3, 300, 4);
    s.integrator = HPC_SYMPLECTIC_EULER;
    particle_sim *sim = start_scenario(&s);
    sim->run.state.total = INT64_C(1) << 60;
    assert_ok(particle_sim_set_backend(sim, HPC_BACKEND_SERIAL));
    assert_follows_plain_loop(sim, &s, 1);
    assert_true(sim->cpu.ordered.is_dense);
    particle_sim_destroy(sim);
    free_scenario(&s);
}

RUN_TESTS(CASE(random_runs_equal_the_all_pairs_loop), CASE(threads_equal_the_all_pairs_loop),
          CASE(large_runs_do_not_depend_on_the_threads),
          CASE(particle_numbers_too_large_for_a_sort_key_still_order_the_sums))
