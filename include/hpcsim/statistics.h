/* Statistics. */
#ifndef HPCSIM_STATISTICS_H
#define HPCSIM_STATISTICS_H

#include "base.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Pearson's correlation of two arrays of n >= 2 values, with the same bits on any CPU and thread
 * count. A value that is not finite is a bad argument.
 * HPC_ERROR_NUMERIC: x or y is constant, so that r is undefined. */
HPC_API hpc_status hpc_pearson(int64_t n, const double *x, const double *y, double *r);

#ifdef __cplusplus
}
#endif

#endif
