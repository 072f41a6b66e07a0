/* Sorting particles into grid columns: tall cells that are narrow across, in which the particles
 * lie in order of height. Four particles that follow each other in a grid column are then close
 * together, and the part of a grid column that is within the list radius of them is one run. Empty
 * grid columns take no memory. */
#ifndef HPC_NEIGHBOURS_GRID_COLUMNS_H
#define HPC_NEIGHBOURS_GRID_COLUMNS_H

#include "neighbours/search_grid.h"
#include "neighbours/size_classes.h"

/* All in grid units of the search grid. */
typedef struct column_plan {
    int32_t columns[MOST_SIZE_CLASSES][2]; /* across */
    double width[MOST_SIZE_CLASSES][2];
    int z_bin_bits; /* heights are in order but for this many low bits */
    int bits[3];
    int classes;
    double least_side; /* a thinner layer of particles counts as this thick */
} column_plan;

typedef struct grid_column {
    uint64_t key;
    int64_t first; /* the next grid column's first is its end */
} grid_column;

HPC_INLINE uint64_t column_key(const column_plan *plan, int size, int64_t x, int64_t y) {
    return ((((uint64_t)size << plan->bits[0]) + (uint64_t)x) << plan->bits[1]) + (uint64_t)y;
}

/* The particles of this rank, or its ghosts. All zero is empty. */
typedef struct sorted_particles {
    int64_t count, column_count;
    const uint32_t *order;        /* slot k is row order[k] of those that were sorted */
    const int32_t *coordinate[3]; /* by slot; a whole vector can be loaded from any of them */
    buffer columns;               /* in order of their keys, and one more that ends them */
    void *scratch;                /* holds the two above; the caller gives it */
    buffer tallies;
} sorted_particles;

enum {
    SCRATCH_PER_SLOT = 48, /* bytes */
    SORT_PADDING = 64
};

/* The slots that the scratch must have for a sort. */
HPC_INLINE int64_t slots_for_sorting(int64_t count) {
    return round_up(count, SORT_PADDING) + SORT_PADDING;
}

/* `spacing` is the side of the cube or square that a typical particle has to itself, in lengths. */
column_plan hpc_plan_columns(const search_grid *r, double spacing, const size_classes *sizes,
                             double skin);

/* Sorts `count` rows from `first` on. False if there is no memory. */
bool hpc_sort_particles(sorted_particles *sorted, const search_grid *r, const column_plan *plan,
                        const size_classes *sizes, const pair_system *system, int64_t first,
                        int64_t count, int parts);

/* The spacing that the sorted particles show. */
double hpc_measure_spacing(const sorted_particles *sorted, const search_grid *r,
                           const column_plan *plan);

/* The first grid column whose key is at least `key`. */
const grid_column *hpc_find_grid_column(const sorted_particles *sorted, uint64_t key);
const grid_column *hpc_column_of_slot(const sorted_particles *sorted, int64_t slot);

void hpc_sorted_particles_free(sorted_particles *sorted);

#endif
