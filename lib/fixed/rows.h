/* The passes that look at one particle at a time: from positions to sites, and from sums to
 * accelerations. */
#ifndef HPC_FIXED_ROWS_H
#define HPC_FIXED_ROWS_H

#include "core/processor.h"
#include "fixed/site.h"

/* Rows of four, from the first that a call concerns. */
typedef struct site_rows {
    void *sites;     /* as in fixed_pass */
    double *origins; /* the sites when the list was built, as doubles */
} site_rows;

typedef struct row_kernels {
    /* Site k gets the image of row k of x that is nearest to its origin.
     * Returns the square of the furthest that one is from there. */
    double (*follow)(int dim, const fixed_law *law, const site_frame *frame, const double *x,
                     site_rows to, int64_t count);
    /* Clears the sums. `mass` is NULL if `quantum` has been divided by it. */
    void (*accelerate)(int dim, int64_t *sums, double quantum, const double *mass, double *rows,
                       int64_t count);
    /* Adds `from` to `to`, and clears it. */
    void (*merge)(int64_t *to, int64_t *from, int64_t count);
    /* Applies fold_position to whole vectors of rows, and with `upright` turns them to the brick's
     * axes, measured from its corner. */
    void (*fold)(int dim, const skewed_cell *cell, bool upright, const double *x, double *to,
                 int64_t count);
} row_kernels;

DECLARE_PER_ISA(row_kernels, hpc_fixed_rows);

#endif
