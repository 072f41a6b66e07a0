/* The CUDA back end against the CPU. One copy runs beside the emulated plugin, and one finds the
 * real plugin, which it skips unless there is a GPU. */
#include "support/all_pairs.h"
#include "support/columns.h"
#include "support/scratch.h"

static particle_sim *start_on(const scenario *s, hpc_backend backend) {
    const char *gpu = hpc_explain(HPC_TOPIC_GPU);
    if (!getenv("EXPECT_DEVICE") &&
        (strstr(gpu, "no CUDA driver") || strstr(gpu, "no CUDA device")))
        skip();
    if (!strstr(gpu, "has passed its self-check"))
        fail_msg("%s", gpu);
    particle_sim *sim = start_scenario(s);
    assert_ok(particle_sim_set_backend(sim, backend));
    return sim;
}

static void need_device(void) {
    particle_sim_destroy(start_on(&(scenario){.dim = 2, .dt = 1}, HPC_BACKEND_CUDA));
}

static void step_both(particle_sim *gpu, particle_sim *cpu, int64_t steps) {
    assert_ok(particle_sim_step(gpu, steps));
    assert_ok(particle_sim_step(cpu, steps));
    for (hpc_quantity q = 0; q <= HPC_COLLISIONS; q++)
        assert_close(measure(gpu, q), measure(cpu, q), 0);
}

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
    need_device();
    for (int trial = 0; trial < 90; trial++) {
        scenario s = trial % 3 ? random_scenario(&random, 1500, TABLE)
                               : random_gravity(&random, 400, HPC_PRECISION_PORTABLE);
        s.force = trial % 20 == 1 ? NO_FORCE : s.force;
        compare_and_free(&s, trial % 7);
    }
}

TEST(crowds_vast_boxes_and_long_runs_equal_the_cpu) {
    generator random = 202;
    need_device();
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
    need_device();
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
    need_device();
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
    need_device();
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
    need_device();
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

TEST(failures_of_the_emulated_device_become_statuses) {
    generator random = 207;
    if (!strstr(hpc_explain(HPC_TOPIC_GPU), "emulated"))
        skip();
    scenario s = plain_scenario(&random, 2, 60000, 500);
    particle_sim *sim = start_on(&s, HPC_BACKEND_CUDA), *cpu = start_on(&s, HPC_BACKEND_SERIAL);
    assert_ok(particle_sim_step(sim, 2));
    setenv("EMULATED_FAULT", "launch", 1);
    assert_fails(particle_sim_step(sim, 1), HPC_ERROR_DEVICE, "an emulated launch failure");
    assert_int_equal(describe(sim).steps, 0);
    setenv("EMULATED_FAULT", "memory", 1);
    assert_fails(particle_sim_step(sim, 1), HPC_ERROR_MEMORY, "CUDA");
    assert_ok(particle_sim_set_backend(sim, HPC_BACKEND_AUTO));
    step_both(sim, cpu, 2);
    assert_non_null(strstr(describe(sim).reason, "too large"));
    unsetenv("EMULATED_FAULT");
    particle_sim_destroy(sim), particle_sim_destroy(cpu);
    free_scenario(&s);
}

RUN_TESTS(CASE(random_runs_equal_the_cpu), CASE(crowds_vast_boxes_and_long_runs_equal_the_cpu),
          CASE(the_other_precisions_keep_their_accuracy),
          CASE(changes_of_back_end_and_state_leave_the_trajectory),
          CASE(a_blow_up_stops_the_device_where_it_stops_the_cpu),
          CASE(the_automatic_choice_takes_the_gpu_for_large_runs_that_it_can_serve),
          CASE(failures_of_the_emulated_device_become_statuses))
