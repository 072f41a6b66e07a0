/* What one pass of the ordered sum does. */
#ifndef HPC_ORDERED_SYSTEM_H
#define HPC_ORDERED_SYSTEM_H

#include "neighbours/system.h"
#include "ordered/law.h"
#include "space/sums.h"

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
