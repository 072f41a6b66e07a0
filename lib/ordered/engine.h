/* Short-range sums on the CPU. A list is built by hpc_bins_sort on `bins`, rearranging the
 * particles, and hpc_pairs_build. It serves until some pair has closed in by the skin, the list
 * radius - cutoff. */
#ifndef HPC_ORDERED_ENGINE_H
#define HPC_ORDERED_ENGINE_H

#include "neighbours/load_balance.h"
#include "ordered/dense.h"
#include "ordered/sparse.h"

/* All zero is empty. */
typedef struct pair_engine {
    bins bins;
    bool is_dense;
    int parts, parts_allocated;
    thread_share *shares;
    sparse_list *sparse;
    dense_list *dense;
    boundary_pairs *boundary_pairs;
    int64_t listed; /* the neighbours of all own particles */
} pair_engine;

/* `neighbours` is the mean number within the cutoff, or negative to have it estimated. False if
 * there is no memory. */
bool hpc_pairs_build(pair_engine *engine, const pair_system *system, double cutoff,
                     double list_radius, double neighbours, int parts);

/* The work that needs no ghosts, to be done while they are in transit. Optional. */
void hpc_pairs_start(pair_engine *engine, const pair_pass *pass);

/* Hands every particle's sums to the sink. `started` says whether hpc_pairs_start has run. */
void hpc_pairs_finish(pair_engine *engine, const pair_pass *pass, bool started);

void hpc_pairs_free(pair_engine *engine);

#endif
