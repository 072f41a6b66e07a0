/* Random numbers that belong to the whole system, and are a function of a seed and a step. */
#ifndef HPC_ENSEMBLES_GLOBAL_NOISE_H
#define HPC_ENSEMBLES_GLOBAL_NOISE_H

#include "core/base.h"

typedef enum noise_stream {
    THERMOSTAT_NOISE,
    BAROSTAT_NOISE
} noise_stream;

typedef struct global_noise {
    uint64_t seed, step;
    noise_stream stream;
    uint64_t drawn;
} global_noise;

double hpc_next_normal(global_noise *noise);

/* The sum of the squares of so many normal numbers. */
double hpc_next_chi_squared(global_noise *noise, int64_t count);

#endif
