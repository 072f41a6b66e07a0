/* Carries out a plan: each method, and how its work is split over threads. */
#ifndef HPC_GEMM_DRIVER_H
#define HPC_GEMM_DRIVER_H

#include "gemm/plan.h"

/* The doubles of workspace that one thread needs on its own. */
int64_t hpc_gemm_workspace(const gemm_plan *plan, const gemm_problem *p);

void hpc_gemm_run_alone(const gemm_plan *plan, const gemm_problem *p, double *workspace);

int64_t hpc_gemm_team_workspace(const gemm_plan *plan, const gemm_problem *p, int threads);
void hpc_gemm_run_team(const gemm_plan *plan, const gemm_problem *p, int threads,
                       double *workspace);

/* On as many threads as pay. False, with C untouched, if there is no memory for the workspace. */
bool hpc_gemm_run(const gemm_plan *plan, const gemm_problem *p);

/* C = beta C: all that is left of a product without terms. */
void hpc_gemm_scale(const gemm_problem *p);

#endif
