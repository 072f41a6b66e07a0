/* How a product is to be computed. The method and the slices of k depend on the shape, the kernel
 * and the caches, never on the threads: that is what keeps the bits the same. */
#ifndef HPC_GEMM_PLAN_H
#define HPC_GEMM_PLAN_H

#include "gemm/kernel.h"

typedef enum gemm_method {
    GEMM_DIRECT,  /* A is read where it lies */
    GEMM_DOTS,    /* inner products; a narrow operand is copied if it is not contiguous along k */
    GEMM_STAGED,  /* A is copied a strip at a time, without a workspace */
    GEMM_SWAPPED, /* the transposed product, for a narrow C and a B that lies along its rows */
    GEMM_BLOCKED  /* A is packed into L2, and B into L3 if it is used often enough */
} gemm_method;

/* With no more terms, C is walked column by column even if A has to be copied. */
enum {
    GEMM_FEW_TERMS = 8
};

typedef struct gemm_plan {
    const gemm_kernel *kernel;
    gemm_method method;
    int64_t kc, mc, nc; /* block sizes along k, m and n */
    bool fetches_a;     /* the next block of A is brought into L2 beside this one */
    bool packs_b;
    int64_t part_depth; /* if not 0, k is cut into parts this deep, which are summed apart */
    /* The rest is for GEMM_BLOCKED. A kept operand is all panels of each slice of k in turn. */
    double *kept_a, *kept_b;
    const gemm_terms *sums; /* NULL, or Strassen's terms of A, of B and of C */
} gemm_plan;

gemm_plan hpc_gemm_plan(const gemm_kernel *kernel, const processor_info *cpu,
                        const gemm_problem *p);

/* GEMM_BLOCKED whatever the shape, with slices `depth` deep, or as deep as suits it if that
 * is 0. */
gemm_plan hpc_gemm_plan_blocks(const gemm_kernel *kernel, const processor_info *cpu,
                               const gemm_problem *p, int64_t depth);

/* A plan that needs no workspace, for when none can be had. */
gemm_plan hpc_gemm_plan_on_stack(const gemm_kernel *kernel, const gemm_problem *p);

/* Whether threads share their packed panels. If not, each takes a window of C for itself. */
bool hpc_gemm_shares_panels(const gemm_plan *plan, const gemm_problem *p);

/* For threads that each pack B for themselves: stripes so narrow that all of them together take the
 * room of two. The width of a stripe changes no bits. */
gemm_plan hpc_gemm_plan_unshared(const gemm_plan *plan, int threads);

/* Threads as rows by columns of C. */
typedef struct gemm_grid {
    int rows, columns;
} gemm_grid;

/* A grid of at most `threads`. */
gemm_grid hpc_gemm_grid(const gemm_plan *plan, const gemm_problem *p, int threads);

/* The threads worth starting for `count` such products. */
int hpc_gemm_threads(const gemm_problem *p, int64_t count);

#endif
