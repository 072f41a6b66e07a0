/* Listing the pairs of periodic images within a distance, for a cell of any width.
 *
 * The reduced cell is cut into bins. A point looks at half of the bins within its reach, which may
 * go round the cell any number of times, and each round is an image. Bins are stored modulo a
 * smaller grid, so that empty space takes no memory. */
#ifndef HPC_SEARCH_IMAGES_H
#define HPC_SEARCH_IMAGES_H

#include "core/memory.h"
#include "core/processor.h"
#include "hpcsim.h"
#include "space/space.h"

typedef struct bin_axis {
    int64_t bins; /* in a period, or 0 if there is none */
    int64_t stored, reach;
    double per_bin;
} bin_axis;

/* As the caller gave it. */
typedef struct image_point {
    double x[3];
    int32_t wraps[3]; /* the edges that have been taken off it */
    uint32_t number;
} image_point;

/* All zero is empty. Arrays are by slot, in the order of the stored bins. */
typedef struct image_grid {
    int dim;
    int64_t count;
    double distance, margin; /* the latter covers the rounding of wrapped positions */
    double edge[3][3], reduced[3][3];
    int32_t in_edges[3][3]; /* each reduced edge, as a sum of the caller's */
    bin_axis axis[3];
    int64_t most_runs;
    bool has_wraps; /* some point was given outside the cell */
    double *wrapped[3];
    image_point *point;
    int64_t (*bin)[3];
    uint32_t *start;
    buffer memory, starts;
} image_grid;

/* `edge` is 0 where it is not periodic, and x has no padding. */
hpc_status hpc_sort_for_images(image_grid *g, const char *function, int dim,
                               const double (*edge)[3], int64_t count, const double *x,
                               double distance);

void hpc_image_grid_free(image_grid *g);

/* Any array may be NULL. Only pairs whose lower number is from `first` to before `end` count. */
typedef struct image_arrays {
    int64_t capacity, *pairs;
    int32_t *images;
    double *vectors;
    int64_t first, end;
} image_arrays;

/* Slots that lie together and have one image. */
typedef struct image_run {
    uint32_t first, end;
    int32_t image[3];
    double shift[3];
} image_run;

typedef struct image_kernel {
    /* Writes the pairs of some slots from `place` on, and returns the place after them. `runs` has
     * room for most_runs. */
    int64_t (*list)(const image_grid *g, int64_t first, int64_t end, const image_arrays *to,
                    int64_t place, image_run *runs);
} image_kernel;

DECLARE_PER_ISA(image_kernel, hpc_image_kernel);

HPC_INLINE int64_t modulo(int64_t value, int64_t period) {
    return value >= 0 && value < period ? value : (value % period + period) % period;
}

#endif
