/* The mutual pull of massive bodies, with each pair computed once. */
#ifndef HPC_GRAVITY_SYMMETRIC_H
#define HPC_GRAVITY_SYMMETRIC_H

#include "core/memory.h"
#include "gravity/law.h"

/* Which of the pairs to compute: part `part` of `parts`, on up to `threads` threads. */
typedef struct pair_share {
    int part, parts, threads;
} pair_share;

bool hpc_symmetric_reserve(buffer *workspace, int64_t count, int threads);

/* Writes the acceleration of body i to row place[i] of `out`, or to row i if `place` is NULL. The
 * parts add up to the whole. Returns half collisions. */
int64_t hpc_symmetric_pull(buffer *workspace, int dim, const gravity_law *law,
                           const bodies *massive, pair_share share, const int64_t *place,
                           double *out);

#endif
