#include "command/ranks.h"

bool ranks_start(void) {
    return true;
}

void ranks_stop(void) {
}

int rank_count(void) {
    return 1;
}

bool is_first_rank(void) {
    return true;
}

bool on_all_ranks(bool holds) {
    return holds;
}

void share_from_first_rank(void *data, size_t bytes) {
    (void)data, (void)bytes;
}

hpc_status distribute(particle_sim *sim) {
    (void)sim;
    return HPC_OK;
}

hpc_status load_checkpoint(const char *path, particle_sim **sim) {
    return particle_sim_load(path, sim);
}

void gather_on_first_rank(double *values, int64_t count) {
    (void)values, (void)count;
}
