/* Pairs whose ends are not served together: one end is a ghost, or belongs to another thread, or is
 * far off in memory. Each own end gets an entry, and computes its own term. */
#ifndef HPC_ORDERED_BOUNDARY_PAIRS_H
#define HPC_ORDERED_BOUNDARY_PAIRS_H

#include "ordered/bins.h"

/* Pairs as they are found. */
typedef struct outbox {
    buffer pairs; /* rows of two uint32_t */
    int64_t count;
    uint32_t least[2], most[2]; /* of each column */
} outbox;

/* One for each part. All zero is empty. */
typedef struct boundary_pairs {
    outbox found[2];    /* by the search among own particles, and by that from the ghosts */
    buffer self, other; /* this part's entries, in the order of self >> shift, padded with row 0 */
    int64_t count;
    buffer scratch;
} boundary_pairs;

/* The functions that allocate are false if there is no memory. */
void hpc_boundary_pairs_clear(boundary_pairs *own);
bool hpc_boundary_pairs_add(outbox *box, int64_t one, const uint32_t *others, int64_t count);
bool hpc_boundary_pairs_find_ghosts(boundary_pairs *own, const bins *b, const pair_system *system,
                                    int part, int parts);

/* Once every part has searched: takes the entries of one part from the outboxes of all. */
bool hpc_boundary_pairs_collect(boundary_pairs *all, int parts, int part, int64_t first,
                                int64_t rows, int shift);
void hpc_boundary_pairs_free(boundary_pairs *own);

#endif
