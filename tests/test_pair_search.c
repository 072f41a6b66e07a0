/* particle_sim_list_pairs against a loop over all pairs. */
#include "support/all_pairs.h"

static void compare(generator *random, const scenario *s, particle_sim *sim, double distance) {
    int64_t count = -1, again = -1, at = 0;
    assert_ok(particle_sim_list_pairs(sim, distance, 0, NULL, NULL, &count));
    const int64_t capacity = random_below(random, 3) ? count : count / 3;
    int64_t *pairs = calloc((size_t)capacity + 1, 2 * sizeof *pairs);
    double *distances = calloc((size_t)capacity + 1, sizeof *distances), d[3];
    assert_ok(particle_sim_list_pairs(sim, distance, capacity, pairs, distances, &again));
    for (int64_t i = 0; i < s->n; i++)
        for (int64_t j = i + 1; j < s->n; j++) {
            const double r2 = plain_separation(s, i, j, d);
            if (r2 > distance * distance || at++ >= capacity)
                continue;
            assert_memory_equal(pairs + 2 * (at - 1), ((int64_t[]){i, j}), 2 * sizeof *pairs);
            assert_close(distances[at - 1], sqrt(r2), s->has_cell ? 1e-11 : 0);
        }
    assert_true(count == at && again == at && pairs[2 * capacity + 1] == 0 &&
                distances[capacity] == 0);
    free(pairs), free(distances);
}

TEST(pairs_in_boxes_and_cells_are_those_of_the_plain_loop) {
    generator random = 411;
    for (int trial = 0; trial < 150; trial++) {
        scenario s = random_mixture(&random, trial % 2 ? 60 : trial % 10 ? 600 : 3000);
        if (trial % 2)
            skew_scenario(&random, &s);
        scenario tilted = s;
        tilt_by_whole_edges(&random, &tilted);
        particle_sim *sim = start_scenario(&tilted);
        assert_ok(hpc_set_threads(1 + trial % 3));
        compare(&random, &s, sim,
                trial % 7 == 0 && s.n < 700 ? INFINITY : random_between(&random, 0, 3));
        particle_sim_destroy(sim);
        free_scenario(&s);
    }
}

TEST(a_dense_list_is_the_same_with_either_array_alone) {
    generator random = 413;
    scenario s = plain_scenario(&random, 3, 9000, 18);
    set_all_boundaries(&s, HPC_PERIODIC);
    particle_sim *sim = start_scenario(&s);
    for (int trial = 0; trial < 6; trial++) {
        const int64_t capacity = (int64_t[]){1000, 250000, 500000}[trial / 2];
        int64_t count = 0, *pairs = calloc((size_t)capacity, 4 * sizeof *pairs);
        double *distances = calloc((size_t)capacity, 2 * sizeof *distances);
        assert_ok(hpc_set_threads(1 + 2 * (trial % 2)));
        assert_ok(particle_sim_list_pairs(sim, 2.4, capacity, pairs, NULL, &count));
        assert_ok(particle_sim_list_pairs(sim, 2.4, capacity, NULL, distances, &count));
        assert_ok(particle_sim_list_pairs(sim, 2.4, capacity, pairs + 2 * capacity,
                                          distances + capacity, &count));
        assert_in_range(count, 390000, 410000);
        assert_memory_equal(pairs, pairs + 2 * capacity, (size_t)capacity * 2 * sizeof *pairs);
        assert_same_bits(distances, distances + capacity, capacity);
        free(pairs), free(distances);
    }
    particle_sim_destroy(sim);
    free_scenario(&s);
}

TEST(scratch_is_under_100_bytes_a_particle_however_many_pairs_there_are) {
    generator random = 412;
    scenario s = plain_scenario(&random, 3, 40000, 30);
    set_all_boundaries(&s, HPC_PERIODIC);
    particle_sim *sim = start_scenario(&s);
    int64_t count = 0, *pairs = calloc(2000000, 2 * sizeof *pairs);
    assert_ok(hpc_set_threads(4));
    for (int64_t capacity = 0; capacity <= 2000000; capacity += 2000000) {
        const int64_t before = bytes_allocated_so_far();
        assert_ok(particle_sim_list_pairs(sim, 2.4, capacity, pairs, NULL, &count));
        assert_in_range(bytes_allocated_so_far() - before, s.n, 100 * s.n);
    }
    assert_in_range(count, 1700000, 1730000);
    for (int64_t k = 1; k < count; k++)
        assert_true(pairs[2 * k] * s.n + pairs[2 * k + 1] >
                    pairs[2 * k - 2] * s.n + pairs[2 * k - 1]);
    free(pairs);
    particle_sim_destroy(sim);
    free_scenario(&s);
}

RUN_TESTS(CASE(pairs_in_boxes_and_cells_are_those_of_the_plain_loop),
          CASE(a_dense_list_is_the_same_with_either_array_alone),
          CASE(scratch_is_under_100_bytes_a_particle_however_many_pairs_there_are))
