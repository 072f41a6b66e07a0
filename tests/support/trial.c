#include "support/trial.h"

static hpc_status step_until(particle_sim *sim, int64_t last) {
    return particle_sim_step(sim, last - describe(sim).steps);
}

uint64_t run_trial(particle_sim *sim, const scenario *s, const char *file, int *failures) {
    const particle_sim_info info = describe(sim);
    const int64_t count = info.count * info.dim;
    double *values = new_doubles(2 * count + 1), distance = 0;
    int64_t pairs = 0;
    for (int64_t i = 0; i < info.count; i++)
        values[i] = 0.01 * (double)((info.first + i) % 7);
    assert_ok_at_last(*failures, apply_force(sim, s));
    assert_ok_at_last(*failures, step_until(sim, 3));
    assert_ok_at_last(*failures,
                      particle_sim_set(sim, s->integrator == HPC_HERMITE ? HPC_MASS : HPC_RADIUS,
                                       values, info.count));
    assert_ok_at_last(*failures, particle_sim_list_pairs(sim, 1, 1, NULL, &distance, &pairs));
    assert_ok_at_last(*failures, particle_sim_save(sim, file));
    assert_ok_at_last(*failures, particle_sim_insert(sim, info.count > 0, NULL, NULL));
    assert_ok_at_last(*failures, particle_sim_remove(sim, info.count > 0, &info.count));
    assert_ok_at_last(*failures, step_until(sim, 6));
    assert_ok_at_last(*failures,
                      particle_sim_measure(sim, HPC_POTENTIAL_ENERGY, values + 2 * count));
    assert_ok_at_last(*failures, particle_sim_get(sim, HPC_ACCELERATION, values, count));
    assert_ok_at_last(*failures, particle_sim_get(sim, HPC_VELOCITY, values + count, count));
    const uint64_t hash = hash_words(values, (size_t)(2 * count + 1) * sizeof *values) +
                          (uint64_t)pairs + bits_of(distance);
    free(values);
    return hash;
}
