/* The pairs within any distance, for particle_sim_list_pairs. */
#ifndef HPC_CPU_PAIR_SEARCH_H
#define HPC_CPU_PAIR_SEARCH_H

#include "step/run.h"

typedef struct pair_request {
    double distance;
    int64_t capacity, *pairs;
    double *distances;
    int threads;
} pair_request;

/* Collective. The store must be up to date, and is left as it was. */
hpc_status hpc_search_pairs(sim_run *run, const pair_request *request, int64_t *count);

#endif
