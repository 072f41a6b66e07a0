#include "bench/simulation.h"

#include <stdlib.h>
#include <string.h>

model new_model(model_kind kind, int64_t count) {
    model m = model_outline(kind, count);
    require(model_populate(&m, 1), "out of memory");
    return m;
}

stepper start_stepper(const model *m, int threads) {
    stepper s = {.threads = threads};
    must(model_start(m, 0, m->count, &s.sim));
    must(particle_sim_set_backend(s.sim, HPC_BACKEND_OPENMP));
    return s;
}

stepper start_gravity(const model *m, hpc_precision precision, int threads) {
    stepper s = start_stepper(m, threads);
    hpc_gravity_options options = HPC_GRAVITY_OPTIONS_INIT;
    options.precision = (int32_t)precision;
    must(particle_sim_set_gravity(s.sim, &options));
    return s;
}

double measured(particle_sim *sim, hpc_quantity quantity) {
    double value = 0;
    must(particle_sim_measure(sim, quantity, &value));
    return value;
}

double total_energy(particle_sim *sim) {
    return measured(sim, HPC_KINETIC_ENERGY) + measured(sim, HPC_POTENTIAL_ENERGY);
}

particle_sim_info described(particle_sim *sim) {
    particle_sim_info info = {.size = sizeof info};
    must(particle_sim_describe(sim, &info));
    return info;
}

int64_t count_from(int count, char **words, int index, int64_t otherwise) {
    return index < count ? strtoll(words[index], NULL, 10) : otherwise;
}

bool has_avx512(void) {
    return strcmp(hpc_isa(), "avx512") == 0;
}

bool is_chosen(int count, char **words, const char *key) {
    for (int k = 0; k < count; k++)
        if (strcmp(words[k], key) == 0)
            return true;
    return count == 0;
}
