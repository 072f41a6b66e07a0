/* Setting up the standard problems. */
#ifndef BENCH_SIMULATION_H
#define BENCH_SIMULATION_H

#include "bench/peers.h"

model new_model(model_kind kind, int64_t count);

/* On the CPU. */
stepper start_stepper(const model *m, int threads);
stepper start_gravity(const model *m, hpc_precision precision, int threads);

double measured(particle_sim *sim, hpc_quantity quantity);
double total_energy(particle_sim *sim);
particle_sim_info described(particle_sim *sim);

/* Some targets are higher with it. */
bool has_avx512(void);

/* Without words, everything is. */
bool is_chosen(int count, char **words, const char *key);

/* The word at `index` as a number, if there is one. */
int64_t count_from(int count, char **words, int index, int64_t otherwise);

#endif
