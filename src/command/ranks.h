/* All that differs between hpcsim, which has one rank, and hpcsim-mpi. */
#ifndef COMMAND_RANKS_H
#define COMMAND_RANKS_H

#include <hpcsim.h>

#include <stdbool.h>
#include <stddef.h>

/* False, after a message, if the launcher belongs to another MPI. */
bool ranks_start(void);
void ranks_stop(void);
int rank_count(void);
bool is_first_rank(void);

/* The rest are collective. */
bool on_all_ranks(bool holds);
void share_from_first_rank(void *data, size_t bytes);
hpc_status distribute(particle_sim *sim);
hpc_status load_checkpoint(const char *path, particle_sim **sim);

/* The first rank has `count` values of its own in `values`, and gets the others' after them. */
void gather_on_first_rank(double *values, int64_t count);

#endif
