/* What a run asks of a GPU, by the counts of the stand-in. */
#include "support/device.h"

#include <sys/wait.h>
#include <unistd.h>

TEST(a_step_takes_two_launches_and_no_wait) {
    static const model_kind kinds[] = {MELT, SOFT_GAS, PLUMMER_SPHERE};
    for (int k = 0; k < HPC_COUNT_OF(kinds); k++) {
        particle_sim *sim =
            start_model(kinds[k], kinds[k] == SOFT_GAS ? 2000 : 500, HPC_BACKEND_CUDA);
        assert_ok(particle_sim_step(sim, 300));
        *stand_in_counts() = (device_counts){0};
        assert_ok(particle_sim_step(sim, 600));
        const device_counts seen = *stand_in_counts();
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
        *stand_in_counts() = (device_counts){0};
        assert_ok(particle_sim_set_integrator(*each, HPC_VELOCITY_VERLET, 0.001));
        assert_ok(particle_sim_set_thermostat(*each, 1, 1, 1));
        assert_ok(particle_sim_set(*each, HPC_EXTERNAL_FORCE, forces, 1500));
        assert_ok(particle_sim_step(*each, 3));
    }
    assert_in_range(stand_in_counts()->bytes_in, sizeof forces, 500 * 32 + 1000);
    assert_in_range(stand_in_counts()->bytes_out, 1, 1000);
    assert_close(measure(sim, HPC_TIME), measure(cpu, HPC_TIME), 0);

    assert_same_state(sim, cpu);
    particle_sim_destroy(sim), particle_sim_destroy(cpu);
}

static bool child_goes_on(particle_sim *current, particle_sim *ahead) {
    *stand_in_counts() = (device_counts){0};
    const device_counts *seen = stand_in_counts();
    return strstr(describe(current).reason, "fork") && particle_sim_step(current, 1) == HPC_OK &&
           particle_sim_step(ahead, 1) == HPC_ERROR_DEVICE && describe(ahead).steps == 0 &&
           particle_sim_step(ahead, 1) == HPC_OK && seen->launches + seen->waits == 0;
}

TEST(a_child_falls_back_to_the_cpu) {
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
    particle_sim *sim = start_model(PLUMMER_SPHERE, 5000, HPC_BACKEND_AUTO);
    const bool is_consumer_card = getenv("STAND_IN_DEVICE");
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

static particle_sim *start_melt(int64_t count, hpc_precision precision) {
    particle_sim *sim = start_model(MELT, count, HPC_BACKEND_CUDA);
    hpc_pair_options options = model_pair_options(MELT);
    options.precision = (int32_t)precision;
    assert_ok(particle_sim_set_pair_force(sim, &options));
    return sim;
}

static device_counts count_for_an_atom_and_a_step(particle_sim *sim, const char *name) {
    enum {
        STEPS = 40
    };
    assert_ok(particle_sim_step(sim, 50));
    *stand_in_counts() = (device_counts){0};
    assert_ok(particle_sim_step(sim, STEPS));
    device_counts seen = *stand_in_counts();
    const int64_t each = STEPS * describe(sim).total;
    seen.instructions /= each, seen.double_operations /= each, seen.global_accesses /= each;
    print_message("%s: %d instructions, %d in double, %d global accesses\n", name,
                  (int)seen.instructions, (int)seen.double_operations, (int)seen.global_accesses);
    particle_sim_destroy(sim);
    return seen;
}

TEST(the_melt_stays_within_its_budgets_lists_included) {
    const device_counts mixed = count_for_an_atom_and_a_step(start_melt(2048, HPC_PRECISION_MIXED),
                                                             "MIXED"),
                        in_double = count_for_an_atom_and_a_step(
                            start_melt(2048, HPC_PRECISION_DOUBLE), "DOUBLE");
    particle_sim *sim = start_model(MELT, 2048, HPC_BACKEND_CUDA);
    assert_ok(particle_sim_set_lennard_jones(sim, 1, 1, MELT_CUTOFF));
    const device_counts ordered = count_for_an_atom_and_a_step(sim, "ordered");
    assert_in_range(mixed.double_operations, 1, 200);
    assert_in_range(in_double.double_operations, 1, 4000);
    assert_in_range(ordered.global_accesses, 1, 550);
}

TEST(the_melt_takes_under_600_bytes_an_atom) {
    device_state *device = stand_in_state();
    for (int mixed = 0; mixed < 2; mixed++) {
        particle_sim *sim = start_melt(32000, mixed ? HPC_PRECISION_MIXED : HPC_PRECISION_DOUBLE);
        assert_ok(particle_sim_step(sim, 0));
        device->peak_bytes = 0;
        assert_ok(particle_sim_step(sim, 6));
        measure(sim, HPC_PRESSURE);
        const int64_t bytes =
            (device->peak_bytes > device->bytes ? device->peak_bytes : device->bytes) /
            describe(sim).total;
        print_message("%d bytes an atom\n", (int)bytes);
        assert_in_range(bytes, 1, 599);
        particle_sim_destroy(sim);
    }
}

/* It comes first, while no kernel has been launched. */
TEST(the_self_check_has_launched_every_kernel_that_a_run_uses) {
    generator random = 231;
    int64_t checked = 0;
    for (int trial = 0; trial < 150; trial++) {
        scenario s = trial % 3 == 0
                         ? random_gravity(&random, 300, (hpc_precision)random_below(&random, 3))
                     : trial % 3 == 1 ? random_mixture(&random, 100)
                                      : random_scenario(&random, 100, TABLE);
        s.force = trial % 21 == 2 ? NO_FORCE : s.force;
        particle_sim *sim = start_on(&s, HPC_BACKEND_CUDA);
        assert_ok(particle_sim_step(sim, 0));
        checked += stand_in_counts()->new_kernels;
        stand_in_counts()->new_kernels = 0;
        assert_ok(particle_sim_step(sim, 2));
        measure(sim, HPC_KINETIC_ENERGY), measure(sim, HPC_POTENTIAL_ENERGY);
        free(get_field(sim, HPC_ACCELERATION)), free(get_field(sim, HPC_POSITION));
        assert_int_equal(stand_in_counts()->new_kernels, 0);
        particle_sim_destroy(sim);
        free_scenario(&s);
    }
    assert_true(checked > 60);
}

RUN_TESTS(CASE(the_self_check_has_launched_every_kernel_that_a_run_uses),
          CASE(a_step_takes_two_launches_and_no_wait), CASE(only_what_has_changed_is_moved),
          CASE(a_child_falls_back_to_the_cpu),
          CASE(the_automatic_choice_weighs_the_device_against_the_threads),
          CASE(the_melt_stays_within_its_budgets_lists_included),
          CASE(the_melt_takes_under_600_bytes_an_atom))
