/* Cells for finding neighbours. Every axis is a ring of cells at least one list radius wide, and
 * space is wound round it. That serves periodic and open axes alike, and keeps the number of cells
 * in proportion to the particles however far apart they are: distant ones merely share a cell.
 *
 * Candidates are then tested on fine coordinates: 16 bits an axis, wound round a ring of
 * their own. */
#ifndef HPC_NEIGHBOURS_CELL_GRID_H
#define HPC_NEIGHBOURS_CELL_GRID_H

#include "space/space.h"

/* Where most particles are. */
typedef struct extent {
    double lo[3], hi[3];
    double least_cell; /* a width of cell at which they do not fall on top of each other, or 0 */
} extent;

typedef struct ring {
    double period, per_period, phase;
} ring;

/* After scaling, a list radius is 512 fine units. The slack covers rounding. */
enum {
    FINE_RADIUS = 512,
    FINE_SLACK = 3,
    FINE_LIMIT2 = (FINE_RADIUS + FINE_SLACK) * (FINE_RADIUS + FINE_SLACK)
};

typedef struct grid {
    int dim;
    int32_t cells[3];
    ring coarse[3];
    double fine_period[3];
    uint32_t fine_factor[2]; /* for x and y in one word, and z in the other */
    double exact_beyond;     /* larger coordinates are first reduced by fmod */
} grid;

HPC_INLINE int64_t cell_count(const grid *g) {
    return (int64_t)g->cells[0] * g->cells[1] * g->cells[2];
}

HPC_INLINE int64_t most_cells(int64_t count) {
    return min64(2 * count + 64, INT64_C(1) << 30);
}

/* From a sample, which leaves out the few that are far from the rest. */
extent hpc_sample_extent(int dim, const box *b, const double *x, int64_t count, double list_radius);

grid hpc_plan_grid(int dim, const box *b, const extent *occupied, int64_t count,
                   double list_radius);

#endif
