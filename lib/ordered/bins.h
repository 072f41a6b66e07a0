/* Particles sorted into the cells of a grid, and the search for those near a point. */
#ifndef HPC_ORDERED_BINS_H
#define HPC_ORDERED_BINS_H

#include "core/memory.h"
#include "core/processor.h"
#include "neighbours/cell_grid.h"
#include "ordered/system.h"

/* All zero is empty. Every buffer holds uint32_t. */
typedef struct bins {
    grid grid;
    extent occupied;
    int sorts_until_survey; /* 0 has the next sort look at where the particles are */
    buffer order;           /* row i of the sorted particles is the old row order[i] */
    buffer start;           /* the first sorted row of each cell, and twice the end of the last */
    buffer key, fine[2];    /* the cell and fine coordinates of each sorted row */
    buffer scratch;
} bins;

/* Plans a grid and finds the order. The caller then rearranges its particles, and calls
 * hpc_bins_index. Both are false if there is no memory. */
bool hpc_bins_sort(bins *b, const pair_system *system, double list_radius, int parts);
bool hpc_bins_index(bins *b, const pair_system *system, int parts);
void hpc_bins_free(bins *b);

/* The runs of rows in the cells round one cell. */
typedef struct surroundings {
    int64_t key; /* -1 before the first use */
    int runs;
    uint32_t begin[18], end[18];
    int64_t room; /* the words that a search may write */
} surroundings;

/* The distinct rows of cells at and next to row `row`, which comes first. Returns their number. */
int hpc_bins_rows_around(const bins *b, int64_t row, int64_t around[9]);

/* Moves `around` to the cell of a particle or ghost. */
void hpc_bins_look_around(const bins *b, int64_t particle, surroundings *around);

typedef struct bin_kernels {
    /* These two work on whole ROW_GROUPs. In two dimensions `z` is not written. */
    void (*locate)(const grid *g, const double *x, int64_t count, uint32_t *key);
    void (*quantise)(const grid *g, const double *x, int64_t count, uint32_t *xy, uint32_t *z);
    /* The own particles within the list radius, itself included, and a few just beyond. Returns
     * their number. */
    int64_t (*near)(const bins *b, const surroundings *around, int64_t particle, uint32_t *found);
} bin_kernels;

DECLARE_PER_ISA(bin_kernels, hpc_bin_kernels);
const bin_kernels *hpc_bin_kernels(void);

#endif
