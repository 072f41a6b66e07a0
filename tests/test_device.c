/* The CUDA back end against the CPU, on the stand-in or on a real GPU. */
#include "support/all_pairs.h"
#include "support/columns.h"
#include "support/device.h"
#include "support/scratch.h"

static void compare_and_free(scenario *s, int64_t steps) {
    particle_sim *gpu = start_on(s, HPC_BACKEND_CUDA), *cpu = start_on(s, HPC_BACKEND_SERIAL);
    step_both(gpu, cpu, steps);
    step_both(gpu, cpu, 1);
    assert_same_state(gpu, cpu);
    double *a = get_field(gpu, HPC_ACCELERATION), *expected = get_field(cpu, HPC_ACCELERATION);
    assert_same_bits(a, expected, s->n * s->dim);
    free(a), free(expected);
    particle_sim_destroy(gpu), particle_sim_destroy(cpu);
    free_scenario(s);
}

TEST(random_runs_equal_the_cpu) {
    generator random = 201;
    for (int trial = 0; trial < 90; trial++) {
        scenario s = trial % 3 ? random_scenario(&random, 1500, TABLE)
                               : random_gravity(&random, 400, HPC_PRECISION_PORTABLE);
        s.force = trial % 20 == 1 ? NO_FORCE : s.force;
        compare_and_free(&s, trial % 7);
    }
}

TEST(crowds_vast_boxes_and_long_runs_equal_the_cpu) {
    generator random = 202;
    scenario crowd = plain_scenario(&random, 3, 500, 0.5), none = plain_scenario(&random, 3, 0, 1);
    scenario vast = plain_scenario(&random, 3, 3000, 15), few = plain_scenario(&random, 2, 20, 4);
    set_all_boundaries(&vast, HPC_PERIODIC);
    vast.hi[0] = vast.hi[1] = vast.hi[2] = 1e12;
    vast.field[HPC_POSITION][0] = -3e11;
    set_all_boundaries(&few, HPC_REFLECT);
    compare_and_free(&crowd, 1);
    compare_and_free(&none, 1);
    compare_and_free(&vast, 5);
    compare_and_free(&few, 2100);
}

TEST(the_other_precisions_keep_their_accuracy) {
    generator random = 203;
    for (int trial = 0; trial < 16; trial++) {
        const bool mixed = trial % 2;
        scenario s =
            random_gravity(&random, 500, mixed ? HPC_PRECISION_MIXED : HPC_PRECISION_DOUBLE);
        free(s.field[HPC_EXTERNAL_FORCE]), free(s.field[HPC_DRAG]);
        s.field[HPC_EXTERNAL_FORCE] = s.field[HPC_DRAG] = NULL;
        s.gm = 0;
        particle_sim *gpu = start_on(&s, HPC_BACKEND_CUDA);
        double *a = get_field(gpu, HPC_ACCELERATION);
        int64_t overlaps = 0;
        for (int64_t i = 0; i < s.n; i++) {
            const exact_pull exact = exact_gravity(&s, i, NULL);
            assert_close(gravity_error(&exact, s.dim, a + i * s.dim), 0, mixed ? 1e-5 : 1e-14);
            overlaps += exact.overlaps;
        }
        assert_ok(particle_sim_step(gpu, 1));
        assert_close(2 * measure(gpu, HPC_COLLISIONS), (double)overlaps, 0);
        free(a);
        particle_sim_destroy(gpu);
        free_scenario(&s);
    }
}

TEST(changes_of_back_end_and_state_leave_the_trajectory) {
    generator random = 204;
    scenario s = plain_scenario(&random, 3, 800, 9);
    particle_sim *moving = start_on(&s, HPC_BACKEND_CUDA), *cpu = start_on(&s, HPC_BACKEND_SERIAL);
    for (int round = 0; round < 40; round++) {
        const hpc_field field = (hpc_field)random_below(&random, FIELDS);
        const int64_t count = s.n * values_per_particle(3, field);
        double *values = random_doubles(&random, count, 0.5, field == HPC_POSITION ? 9 : 2);
        if (field == HPC_ACCELERATION) {
            assert_ok(particle_sim_save(moving, scratch_path("run")));
            particle_sim_destroy(moving);
            assert_ok(particle_sim_load(scratch_path("run"), &moving));
        } else {
            assert_ok(particle_sim_set(moving, field, values, count));
            assert_ok(particle_sim_set(cpu, field, values, count));
        }
        assert_ok(
            particle_sim_set_backend(moving, round % 4 ? HPC_BACKEND_CUDA : HPC_BACKEND_OPENMP));
        step_both(moving, cpu, 2);
        free(values);
    }
    label_every_column(moving), label_every_column(cpu);
    step_both(moving, cpu, 2);
    assert_every_label(moving);
    assert_same_state(moving, cpu);
    particle_sim_destroy(moving), particle_sim_destroy(cpu);
    free_scenario(&s);
}

TEST(a_blow_up_stops_the_device_where_it_stops_the_cpu) {
    generator random = 205;
    for (int trial = 0; trial < 3; trial++) {
        scenario s = plain_scenario(&random, 2, 100, 12);
        s.integrator = (hpc_integrator)trial;
        s.dt = 0.25;
        s.field[HPC_VELOCITY][50] = 0.9e100;
        particle_sim *gpu = start_on(&s, HPC_BACKEND_CUDA), *cpu = start_on(&s, HPC_BACKEND_SERIAL);
        assert_fails(particle_sim_step(gpu, 50), HPC_ERROR_NUMERIC,
                     "particle 25 blew up in step 5");
        assert_fails(particle_sim_step(cpu, 50), HPC_ERROR_NUMERIC,
                     "particle 25 blew up in step 5");
        assert_same_state(gpu, cpu);
        particle_sim_destroy(gpu), particle_sim_destroy(cpu);
        free_scenario(&s);
    }
}

TEST(the_automatic_choice_takes_the_gpu_for_large_runs_that_it_can_serve) {
    generator random = 206;
    scenario s = plain_scenario(&random, 2, 60000, 500),
             small = plain_scenario(&random, 2, 100, 20);
    particle_sim *sim = start_on(&s, HPC_BACKEND_AUTO), *few = start_on(&small, HPC_BACKEND_AUTO);
    assert_int_equal(describe(sim).backend, HPC_BACKEND_CUDA);
    assert_non_null(strstr(describe(few).reason, "too small"));
    assert_ok(particle_sim_step(sim, 1));
    s.force = CALLBACK;
    assert_ok(apply_force(sim, &s));
    assert_non_null(strstr(describe(sim).reason, "callback"));
    assert_ok(particle_sim_step(sim, 1));
    assert_fails(particle_sim_set_backend(sim, HPC_BACKEND_CUDA), HPC_ERROR_UNAVAILABLE,
                 "callback");
    assert_ok(particle_sim_set_backend(few, HPC_BACKEND_CUDA));
    assert_ok(apply_force(few, &s));
    assert_fails(particle_sim_step(few, 1), HPC_ERROR_UNAVAILABLE, "callback");
    particle_sim_destroy(sim), particle_sim_destroy(few);
    free_scenario(&s), free_scenario(&small);
}

/* Beyond a size that fills the device, a thread takes all the sources, tile after tile. */
TEST(gravity_on_more_bodies_than_fill_the_device) {
    device_state *stand_in = stand_in_state();
    const int64_t count = stand_in ? 3000 : 60000;
    if (stand_in)
        stand_in->multiprocessors = 1;
    for (int mixed = 0; mixed < 2; mixed++) {
        particle_sim *sims[] = {start_model(PLUMMER_SPHERE, count, HPC_BACKEND_CUDA),
                                start_model(PLUMMER_SPHERE, count, HPC_BACKEND_OPENMP)};
        hpc_gravity_options options = HPC_GRAVITY_OPTIONS_INIT;
        double *a[2];
        for (int k = 0; k < 2; k++) {
            options.precision = mixed && k == 0 ? HPC_PRECISION_MIXED : HPC_PRECISION_PORTABLE;
            options.softening = 0.01;
            assert_ok(particle_sim_set_gravity(sims[k], &options));
            a[k] = get_field(sims[k], HPC_ACCELERATION);
            particle_sim_destroy(sims[k]);
        }
        for (int64_t k = 0; k < 3 * count; k++)
            assert_close(a[0][k], a[1][k], mixed ? 1e-4 : 0);
        free(a[0]), free(a[1]);
    }
    if (stand_in)
        stand_in->multiprocessors = 108;
}

/* Across the periodic faces, partners lie too many rows apart for a slot of 16 bits. */
TEST(a_list_reaches_rows_that_are_far_apart) {
    generator random = 208;
    scenario s = plain_scenario(&random, 2, 70000, 300);
    set_all_boundaries(&s, HPC_PERIODIC);
    use_pair_law(&s, HPC_LAW_HARMONIC, 1, 0);
    s.pairs.precision = HPC_PRECISION_MIXED;
    compare_and_free(&s, 1);
}

TEST(ordered_lists_of_every_length_are_sorted) {
    generator random = 209;
    for (int64_t count = 2; count < 400; count += 1 + count / 3) {
        scenario s = plain_scenario(&random, 3, count, 0.5);
        s.dt = 1e-6;
        compare_and_free(&s, 12);
    }
}

RUN_TESTS(CASE(random_runs_equal_the_cpu), CASE(crowds_vast_boxes_and_long_runs_equal_the_cpu),
          CASE(the_other_precisions_keep_their_accuracy),
          CASE(changes_of_back_end_and_state_leave_the_trajectory),
          CASE(a_blow_up_stops_the_device_where_it_stops_the_cpu),
          CASE(the_automatic_choice_takes_the_gpu_for_large_runs_that_it_can_serve),
          CASE(gravity_on_more_bodies_than_fill_the_device),
          CASE(a_list_reaches_rows_that_are_far_apart),
          CASE(ordered_lists_of_every_length_are_sorted))
