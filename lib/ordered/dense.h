/* The list shape for liquids. Each lane of a vector serves one particle, and walks through all its
 * neighbours in the order of their numbers, so sums need no further ordering and no scattering. */
#ifndef HPC_ORDERED_DENSE_H
#define HPC_ORDERED_DENSE_H

#include "ordered/boundary_pairs.h"

/* The particles of one vector. Their lists are interleaved, and padded with the spare row.
 * An entry is the offset of a row in doubles. */
typedef struct dense_group {
    int64_t start;
    int32_t length;
    uint8_t wrapped; /* axes on which a pair may need the nearest image */
    bool has_ghosts;
} dense_group;

/* One for each part. All zero is empty. */
typedef struct dense_list {
    _Alignas(CACHE_LINE) int64_t first;
    int64_t count, entries;
    buffer groups, neighbours;
    buffer found, keys, batch;
} dense_list;

typedef enum dense_scope {
    DENSE_ALL,
    DENSE_WITHOUT_GHOSTS,
    DENSE_WITH_GHOSTS
} dense_scope;

typedef struct dense_kernels {
    /* Needs the entries in the order of their rows. `margin` is the distance from a periodic face
     * beyond which no pair will cross it. False if there is no memory. */
    bool (*search)(dense_list *list, const bins *b, const pair_system *system,
                   const boundary_pairs *entries, double margin);
    /* Fills pass->rows. */
    void (*sum)(dense_list *list, const pair_pass *pass, dense_scope scope);
} dense_kernels;

DECLARE_PER_ISA(dense_kernels, hpc_dense_kernels);

#endif
