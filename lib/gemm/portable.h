/* Products with the bits of a plain loop of fused multiply-adds over ascending k.
 *
 * A tile already sums in that order. What differs between processors is where k is cut, since each
 * slice starts from 0 and is then added to C. Here each slice starts from C instead, so the cuts
 * leave no trace. alpha belongs to each element of the caller's A, which is scaled beforehand. */
#ifndef HPC_GEMM_PORTABLE_H
#define HPC_GEMM_PORTABLE_H

#include "gemm/kernel.h"

/* The same product as one chain for each element, given that alpha is 1 or has been applied. */
HPC_INLINE gemm_problem gemm_chained(gemm_problem p) {
    p.chains = true, p.carried = p.beta;
    p.alpha = 1, p.beta = 0;
    return p;
}

/* Copies alpha times the caller's A, which is B here if `swapped`, and points p at the copy. */
void hpc_gemm_scale_operand(gemm_problem *p, bool swapped, double *copy);

/* For any alpha and any kernel. Without memory for a workspace it is slower, and no less right. */
void hpc_gemm_run_portable(const gemm_kernel *kernel, const gemm_problem *p, bool swapped);

#endif
