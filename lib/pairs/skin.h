/* The choices that users are spared: list shape, skin and threads. None affects the bits. */
#ifndef HPC_PAIRS_SKIN_H
#define HPC_PAIRS_SKIN_H

#include "core/base.h"

/* `neighbours` is always the mean number within the cutoff of a particle. */
bool hpc_prefers_dense(double neighbours);

/* The reach of the next list, given the furthest that a particle moves in a step. It grows only
 * gradually from `last_reach`, which is 0 while the neighbours are unknown. */
double hpc_choose_reach(int dim, double cutoff, double neighbours, double stride,
                        double last_reach);

int hpc_pair_threads(int64_t count, double neighbours, int available);

#endif
