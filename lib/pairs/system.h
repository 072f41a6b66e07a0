/* The particles, as the short-range kernels see them, and what one pass over their pairs does. */
#ifndef HPC_PAIRS_SYSTEM_H
#define HPC_PAIRS_SYSTEM_H

#include "pairs/law.h"
#include "space/sums.h"

/* Own particles come first. Ghosts, which belong to other ranks, start at padded_rows(count), and
 * one spare row follows them. */
typedef struct pair_system {
    int dim;
    const box *box;
    int64_t count, ghosts;
    double *x;
    const int64_t *id; /* particle numbers, below id_limit */
    int64_t id_limit;
    const double *mass; /* or NULL, if all have common_mass */
    double common_mass;
    const double *radius; /* these two may be NULL */
    const int64_t *species;
    const int *ranks_along; /* each axis, or NULL */
} pair_system;

HPC_INLINE int64_t spare_row(const pair_system *system) {
    return padded_rows(system->count) + system->ghosts;
}

/* A particle's terms are added in the order of its partners' numbers, starting from 0. */
typedef struct pair_pass {
    const pair_system *system;
    const pair_law *law;
    double period[3];
    pair_output output;
    row_sink *sink;
    void *context;
    const double *sink_reads; /* rows that are worth fetching ahead for the sink */
    double *rows; /* one for each particle, where a list shape needs to hold them back */
} pair_pass;

/* The most pairs that a callback gets at once. */
enum {
    BATCH = 256
};

typedef struct pair_batch {
    int64_t i[BATCH], j[BATCH];
    double r2[BATCH], force_over_r[BATCH], energy[BATCH];
} pair_batch;

HPC_INLINE void batch_name_pair(pair_batch *batch, int64_t at, int64_t one, int64_t other) {
    batch->i[at] = min64(one, other);
    batch->j[at] = max64(one, other);
}

HPC_INLINE void batch_call(const pair_law *law, pair_batch *batch, int64_t count) {
    if (count > 0)
        law->callback(law->user, count, batch->i, batch->j, batch->r2, batch->force_over_r,
                      batch->energy);
}

#endif
