/* The choices that users are spared: list shape, skin and threads. None affects the bits. */
#ifndef HPC_NEIGHBOURS_SKIN_H
#define HPC_NEIGHBOURS_SKIN_H

#include "core/base.h"

/* `neighbours` is always the mean number within the cutoff of a particle. */
bool hpc_prefers_dense(double neighbours);

/* Whether the fixed-point sum is better served by clusters than by single pairs. */
bool hpc_prefers_clusters(double neighbours);

/* In cycles a particle: what a listed neighbour costs in each step, and what a rebuild costs. */
typedef struct list_cost {
    double step_per_neighbour, build, build_per_neighbour;
} list_cost;

list_cost hpc_ordered_list_cost(int dim, double neighbours);
list_cost hpc_fixed_list_cost(int dim, double neighbours);

/* The list radius of the next list, given the furthest that a particle moves in a step. It grows
 * only gradually from `last_radius`, which is 0 while the neighbours are unknown. */
double hpc_choose_list_radius(int dim, list_cost cost, double cutoff, double neighbours,
                              double displacement, double last_radius);

int hpc_pair_threads(int64_t count, double neighbours, int available);

#endif
