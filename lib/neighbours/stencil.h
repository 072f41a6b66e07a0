/* The grid columns that the particles of one grid column must be compared with. */
#ifndef HPC_NEIGHBOURS_STENCIL_H
#define HPC_NEIGHBOURS_STENCIL_H

#include "neighbours/search.h"

/* I-clusters are taken from the bottom of their grid column up, so `low` only rises. */
typedef struct target {
    uint32_t low,
        end;      /* the first particle that may be within the list radius, and the column's end */
    int32_t rise; /* how far above or below a particle they can lie */
} target;

/* The targets that have one source, size class and shift index. */
typedef struct stencil {
    pair_source source;
    int shift_index;
    double list_radius;      /* in grid units */
    bool all_smallest;       /* both particles of its pairs are of the smallest class */
    bool has_self;           /* the first target is the grid column itself */
    int32_t shift[3];        /* in grid units */
    int32_t lowest, highest; /* of the heights that can have partners here */
    int64_t first, end;
} stencil;

/* Fills the part's targets and its *count stencils, and makes room for what one stencil of them can
 * give. False if there is no memory. */
bool hpc_gather_targets(const search_job *job, const grid_column *own, list_part *part,
                        int64_t *count);

#endif
