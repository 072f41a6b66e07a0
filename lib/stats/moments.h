/* Sums over one block of two arrays, about a point near their means. */
#ifndef HPC_STATS_MOMENTS_H
#define HPC_STATS_MOMENTS_H

#include "core/processor.h"

/* Element i goes to partial sum i mod SUM_LANES on every instruction set, which fixes the bits. */
enum {
    SUM_LANES = 8
};
enum {
    SUM_X,
    SUM_Y,
    SUM_XX,
    SUM_YY,
    SUM_XY,
    SUM_KINDS
};

typedef struct moment_kernel {
    /* count is a multiple of SUM_LANES. */
    void (*sum)(const double *x, const double *y, int64_t count, const double shift[2],
                double sums[SUM_KINDS][SUM_LANES]);
} moment_kernel;

DECLARE_PER_ISA(moment_kernel, hpc_moments);

#endif
