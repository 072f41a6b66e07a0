/* The passes that look at one particle at a time: from positions to scaled positions, and from sums
 * to accelerations. */
#ifndef HPC_FIXED_POINT_ROWS_H
#define HPC_FIXED_POINT_ROWS_H

#include "core/processor.h"
#include "fixed_point/scaled.h"

/* Rows of four, from the first that a call concerns. */
typedef struct scaled_rows {
    void *scaled_positions; /* as in fixed_pass */
    double *origins;        /* the scaled positions when the list was built, as doubles */
} scaled_rows;

typedef struct row_kernels {
    /* Row k gets the image of row k of x that is nearest to its origin. Returns the square of the
     * furthest that one is from there. */
    double (*follow)(int dim, const fixed_law *law, const scaled_frame *frame, const double *x,
                     scaled_rows to, int64_t count);
    /* Clears the sums. `mass` is NULL if `quantum` has been divided by it. */
    void (*accelerate)(int dim, int64_t *sums, double quantum, const double *mass, double *rows,
                       int64_t count);
    /* The same for all four lanes, without masses. */
    void (*convert)(int64_t *sums, double quantum, double *rows, int64_t count);
    /* Adds `from` to `to`, and clears it. */
    void (*merge)(int64_t *to, int64_t *from, int64_t count);
    /* Applies fold_position to whole vectors of rows, and with `upright` turns them to the
     * orthorhombic cell's axes, measured from its corner. */
    void (*fold)(int dim, const skewed_cell *cell, bool upright, const double *x, double *to,
                 int64_t count);
} row_kernels;

DECLARE_PER_ISA(row_kernels, hpc_fixed_rows);

#endif
