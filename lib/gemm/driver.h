/* Carries out a plan: the cache-blocking loops, and their split over threads. */
#ifndef HPC_GEMM_DRIVER_H
#define HPC_GEMM_DRIVER_H

#include "gemm/plan.h"

/* The doubles of workspace that one thread needs; 0 for every method but GEMM_BLOCKED. */
int64_t hpc_gemm_workspace(const gemm_plan *plan, const gemm_problem *p);

void hpc_gemm_run_alone(const gemm_plan *plan, const gemm_problem *p, double *workspace);

/* On as many threads as pay. False, with C untouched, if there is no memory for the workspace. */
bool hpc_gemm_run(const gemm_plan *plan, const gemm_problem *p);

/* C = beta C: all that is left of a product without terms. */
void hpc_gemm_scale(const gemm_problem *p);

#endif
