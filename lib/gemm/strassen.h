/* Strassen's product, with its sums fused into the packing of A and B and the update of C, so that
 * it needs no more workspace than a plain one (Huang, Smith, Henry and van de Geijn 2016). */
#ifndef HPC_GEMM_STRASSEN_H
#define HPC_GEMM_STRASSEN_H

#include "gemm/kernel.h"

enum {
    STRASSEN_MOST_LEVELS = 3,
    STRASSEN_LEAST_SIDE = 2400
};

/* The levels that pay for this shape; 0 if none does. */
int hpc_strassen_levels(const gemm_kernel *kernel, const gemm_problem *p);

/* For m, n and k of at least 2^levels. False, with C untouched, if there is no memory. */
bool hpc_strassen_run(const gemm_kernel *kernel, const gemm_problem *p, int levels);

#endif
