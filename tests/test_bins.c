/* Awkward places for particles. */
#include "sim/sim.h"
#include "support/all_pairs.h"

static void check_and_free(scenario *s, int64_t steps) {
    particle_sim *sim = start_scenario(s);
    assert_follows_plain_loop(sim, s, steps);
    particle_sim_destroy(sim);
    free_scenario(s);
}

TEST(particles_on_faces_and_bin_borders_have_all_their_pairs) {
    generator random = 21;
    for (int trial = 0; trial < 12; trial++) {
        scenario s = plain_scenario(&random, 2 + trial % 2, trial < 6 ? 60 : 500, 8);
        set_all_boundaries(&s, (hpc_boundary)(trial / 2 % 3));
        for (int64_t k = 0; k < s.n * s.dim; k++)
            s.field[HPC_POSITION][k] = 0.5 * random_below(&random, 17);
        check_and_free(&s, 4);
    }
}

TEST(particles_several_boxes_outside_are_wrapped) {
    generator random = 22;
    scenario s = plain_scenario(&random, 3, 300, 7);
    set_all_boundaries(&s, HPC_PERIODIC);
    for (int64_t k = 0; k < s.n * 3; k++)
        s.field[HPC_POSITION][k] += 7 * (random_below(&random, 21) - 10);
    s.field[HPC_POSITION][0] = -1e-300;
    particle_sim *sim = start_scenario(&s);
    measure(sim, HPC_POTENTIAL_ENERGY);
    assert_state(sim, &s);
    assert_follows_plain_loop(sim, &s, 3);
    particle_sim_destroy(sim);
    free_scenario(&s);
}

TEST(a_particle_outside_a_reflecting_box_is_named) {
    generator random = 23;
    scenario s = plain_scenario(&random, 2, 50, 7);
    set_all_boundaries(&s, HPC_REFLECT);
    s.field[HPC_POSITION][2 * 37 + 1] = 7.5;
    particle_sim *sim = start_scenario(&s);
    assert_refused(particle_sim_step(sim, 1), "particle 37 has y = 7.5");
    assert_state(sim, &s);
    particle_sim_destroy(sim);
    free_scenario(&s);
}

TEST(a_jump_across_many_boxes_is_folded_back) {
    generator random = 24;
    for (hpc_boundary wall = HPC_REFLECT; wall <= HPC_PERIODIC; wall++) {
        scenario s = plain_scenario(&random, 2, 1, 4);
        set_all_boundaries(&s, wall);
        s.dt = 1;
        s.field[HPC_POSITION][0] = s.field[HPC_POSITION][1] = 1;
        s.field[HPC_VELOCITY][0] = 8e12 + 4, s.field[HPC_VELOCITY][1] = -8e12 - 0.5;
        particle_sim *sim = start_scenario(&s);
        assert_ok(particle_sim_step(sim, 1));
        s.field[HPC_POSITION][0] = wall == HPC_REFLECT ? 3 : 1;
        s.field[HPC_POSITION][1] = 0.5;
        s.field[HPC_VELOCITY][0] *= wall == HPC_REFLECT ? -1 : 1;
        assert_state(sim, &s);
        particle_sim_destroy(sim);
        free_scenario(&s);
    }
}

TEST(a_blow_up_is_named_and_leaves_the_handle_usable) {
    generator random = 25;
    for (int trial = 0; trial < 9; trial++) {
        scenario s = plain_scenario(&random, 2, 100, 12);
        set_all_boundaries(&s, (hpc_boundary)(trial % 3));
        s.integrator = (hpc_integrator)(trial / 3);
        particle_sim *sim = start_scenario(&s);
        assert_ok(particle_sim_step(sim, 4));
        double *v = get_field(sim, HPC_VELOCITY);
        v[2 * INT64_C(41)] = 1e300;
        assert_ok(particle_sim_set(sim, HPC_VELOCITY, v, 200));
        assert_fails(particle_sim_step(sim, 1000), HPC_ERROR_NUMERIC,
                     "particle 41 blew up in step 5");
        assert_int_equal(describe(sim).steps, 5);
        apply_scenario(sim, &s, 0, s.n);
        assert_follows_plain_loop(sim, &s, 3);
        free(v);
        particle_sim_destroy(sim);
        free_scenario(&s);
    }
}

TEST(coincident_lennard_jones_particles_blow_up) {
    generator random = 26;
    scenario s = plain_scenario(&random, 3, 2, 0);
    s.force = LENNARD_JONES;
    particle_sim *sim = start_scenario(&s);
    double values[6];
    assert_fails(particle_sim_get(sim, HPC_ACCELERATION, values, 6), HPC_ERROR_NUMERIC,
                 "not finite");
    assert_fails(particle_sim_measure(sim, HPC_POTENTIAL_ENERGY, values), HPC_ERROR_NUMERIC,
                 "potential energy");
    assert_fails(particle_sim_step(sim, 3), HPC_ERROR_NUMERIC, "particle 0 blew up in step 1");
    assert_state(sim, &s);
    particle_sim_destroy(sim);
    free_scenario(&s);
}

TEST(short_periodic_sides_count_each_pair_once) {
    static const double sides[] = {1.9, 2, 2.1, 3, 3.5, 4.7};
    generator random = 27;
    for (int trial = 0; trial < 4 * HPC_COUNT_OF(sides); trial++) {
        scenario s = plain_scenario(&random, 2 + trial % 2, trial & 2 ? 4 : 70, sides[trial / 4]);
        set_all_boundaries(&s, HPC_PERIODIC);
        particle_sim *sim = start_scenario(&s);
        if (s.hi[0] < 2)
            assert_refused(particle_sim_step(sim, 1), "less than two cutoffs");
        else
            assert_follows_plain_loop(sim, &s, 30);
        particle_sim_destroy(sim);
        free_scenario(&s);
    }
}

/* The droplet must move as it does alone, in memory that follows the count. */
TEST(empty_space_costs_nothing) {
    generator random = 28;
    for (int trial = 0; trial < 6; trial++) {
        const int dim = 2 + trial % 2;
        scenario s = plain_scenario(&random, dim, 100000, dim == 2 ? 600 : 80);
        s.field[HPC_POSITION][0] = -300;
        particle_sim *compact = start_scenario(&s);
        assert_ok(particle_sim_step(compact, 3));
        set_all_boundaries(&s, (hpc_boundary)(trial / 2));
        for (int c = 0; c < dim; c++)
            s.lo[c] = -5e5, s.hi[c] = 5e5;
        s.field[HPC_POSITION][0] = trial < 2 ? 1e30 : 4e5;
        const int64_t before = bytes_allocated_so_far();
        particle_sim *vast = start_scenario(&s);
        assert_ok(particle_sim_step(vast, 3));
        assert_in_range(bytes_allocated_so_far() - before, 0, 1000 * s.n);
        double *x = get_field(vast, HPC_POSITION), *expected = get_field(compact, HPC_POSITION);
        assert_same_bits(x + dim, expected + dim, (s.n - 1) * dim);
        free(x), free(expected);
        particle_sim_destroy(compact), particle_sim_destroy(vast);
        free_scenario(&s);
    }
}

TEST(clumps_far_from_each_other_keep_their_pairs) {
    static const double places[] = {0, 1e4, -3e9, 1e13, 0x1p30};
    generator random = 29;
    for (int trial = 0; trial < 6; trial++) {
        scenario s = plain_scenario(&random, 2 + trial % 2, 400, 6);
        set_all_boundaries(&s, (hpc_boundary)(trial / 2));
        for (int c = 0; c < 3; c++)
            s.lo[c] = -1e10, s.hi[c] = 2e13;
        for (int64_t k = 0; k < s.n * s.dim; k++)
            s.field[HPC_POSITION][k] += places[k / s.dim % HPC_COUNT_OF(places)] - 3;
        check_and_free(&s, 10);
    }
}

TEST(there_is_no_limit_on_neighbours) {
    static const int64_t counts[] = {0, 1, 2, 5000};
    generator random = 30;
    for (int k = 0; k < HPC_COUNT_OF(counts); k++) {
        scenario s = plain_scenario(&random, 3, counts[k], 0.5);
        s.integrator = HPC_SYMPLECTIC_EULER;
        check_and_free(&s, 1);
    }
}

TEST(a_knot_in_a_thin_gas_is_summed_in_order) {
    generator random = 31;
    scenario s = plain_scenario(&random, 2, 2500, 200);
    for (int64_t k = 0; k < 2 * INT64_C(40); k++)
        s.field[HPC_POSITION][k] = random_between(&random, 50, 50.7);
    s.dt = 0.001;
    check_and_free(&s, 3);
}

/* The candidates that the search of every particle meets, which is what a rebuild costs. */
static int64_t candidates_in(const bins *b, int64_t count) {
    surroundings around = {.key = -1};
    int64_t total = 0;
    for (int64_t row = 0; row < count; row++) {
        hpc_bins_look_around(b, row, &around);
        for (int run = 0; run < around.runs; run++)
            total += around.end[run] - around.begin[run];
    }
    return total;
}

TEST(a_sparse_lattice_costs_what_its_count_does) {
    static const double lattices[][3] = {{3, 32, 1e8},  {3, 20, 68},      {3, 16, 1e14},
                                         {2, 121, 1e3}, {2, 128, 0x1p40}, {3, 22, 25.3}};
    generator random = 32;
    for (int trial = 0; trial < 2 * HPC_COUNT_OF(lattices); trial++) {
        const double *l = lattices[trial / 2];
        const int64_t across = (int64_t)l[1];
        scenario s = plain_scenario(&random, (int)l[0], (int64_t)pow(l[1], l[0]), l[1] * l[2]);
        set_all_boundaries(&s, trial % 2 ? HPC_OPEN : HPC_PERIODIC);
        for (int64_t i = 0; i < s.n; i++)
            for (int64_t c = 0, site = i; c < s.dim; c++, site /= across)
                s.field[HPC_POSITION][i * s.dim + c] = l[2] * (double)(site % across);
        const int64_t before = bytes_allocated_so_far();
        particle_sim *sim = start_scenario(&s);
        assert_close(measure(sim, HPC_POTENTIAL_ENERGY), 0, 0);
        assert_in_range(candidates_in(&sim->cpu.ordered.bins, s.n), 0, 60 * s.n);
        assert_in_range(bytes_allocated_so_far() - before, 0, 2000 * s.n);
        particle_sim_destroy(sim);
        free_scenario(&s);
    }
}

TEST(a_position_far_outside_a_periodic_box_gets_its_exact_remainder) {
    static const double places[] = {1e17, -1e17, 3e9, 1e100};
    generator random = 33;
    for (int trial = 0; trial < HPC_COUNT_OF(places); trial++) {
        scenario s = plain_scenario(&random, 2, 1, 3.3);
        set_all_boundaries(&s, HPC_PERIODIC);
        s.field[HPC_POSITION][0] = places[trial];
        s.field[HPC_VELOCITY][0] = 0;
        particle_sim *sim = start_scenario(&s);
        assert_ok(particle_sim_step(sim, 1));
        double *x = get_field(sim, HPC_POSITION);
        assert_close(x[0], fmod(places[trial], 3.3) + (places[trial] < 0 ? 3.3 : 0), 0);
        free(x);
        particle_sim_destroy(sim);
        free_scenario(&s);
    }
}

/* One flies away. The other comes back from the wall and through the droplet. */
TEST(a_fast_escaper_does_not_wear_out_the_list) {
    generator random = 34;
    for (int trial = 0; trial < 4; trial++) {
        int rebuilds[2] = {0};
        scenario s = plain_scenario(&random, 2 + trial % 2, 600, trial % 2 ? 7 : 20);
        s.dt = 0.005;
        s.lo[0] = -60, s.hi[0] = 60;
        s.boundary[0] = trial < 2 ? HPC_OPEN : HPC_REFLECT;
        for (int fast = 0; fast < 2; fast++) {
            s.field[HPC_POSITION][0] = 25;
            s.field[HPC_VELOCITY][0] = fast ? 400 : 0;
            particle_sim *sim = start_scenario(&s);
            for (int step = 0; step < 80; step++) {
                assert_follows_plain_loop(sim, &s, 1);
                rebuilds[fast] += sim->run.list.steps == 0;
            }
            particle_sim_destroy(sim);
        }
        assert_in_range(rebuilds[1], 0, trial < 2 ? rebuilds[0] + 8 : 60);
        free_scenario(&s);
    }
}

RUN_TESTS(CASE(particles_on_faces_and_bin_borders_have_all_their_pairs),
          CASE(particles_several_boxes_outside_are_wrapped),
          CASE(a_particle_outside_a_reflecting_box_is_named),
          CASE(a_jump_across_many_boxes_is_folded_back),
          CASE(a_blow_up_is_named_and_leaves_the_handle_usable),
          CASE(coincident_lennard_jones_particles_blow_up),
          CASE(short_periodic_sides_count_each_pair_once), CASE(empty_space_costs_nothing),
          CASE(clumps_far_from_each_other_keep_their_pairs), CASE(there_is_no_limit_on_neighbours),
          CASE(a_knot_in_a_thin_gas_is_summed_in_order),
          CASE(a_sparse_lattice_costs_what_its_count_does),
          CASE(a_position_far_outside_a_periodic_box_gets_its_exact_remainder),
          CASE(a_fast_escaper_does_not_wear_out_the_list))
