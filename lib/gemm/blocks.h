/* The blocked method: the loops over stripes of B, slices of k and blocks of A. */
#ifndef HPC_GEMM_BLOCKS_H
#define HPC_GEMM_BLOCKS_H

#include "gemm/plan.h"

/* A range of rows or columns. */
typedef struct span {
    int64_t first, count;
} span;

HPC_INLINE span share_in_units(int64_t length, int64_t unit, int64_t part, int64_t parts) {
    if (parts == 1)
        return (span){0, length};
    int64_t units = divide_up(length, unit);
    int64_t first = min64(length, share_start(units, part, parts) * unit);
    return (span){first, min64(length, share_start(units, part + 1, parts) * unit) - first};
}

/* The doubles of workspace that one thread needs on its own. */
int64_t hpc_gemm_blocks_workspace(const gemm_plan *plan, const gemm_problem *p);

/* A window of a product, which begins at a whole tile if an operand is kept. */
void hpc_gemm_blocks_alone(const gemm_plan *plan, const gemm_problem *whole, span rows,
                           span columns, double *workspace);

/* How a team cuts each slice of a stripe. Each panel is packed once, by one thread. */
typedef struct gemm_cuts {
    int64_t blocks, parts;        /* of the rows, and of the columns */
    int64_t a_packers, b_packers; /* items of work that fill shared panels */
    int64_t own_doubles, a_doubles, b_doubles, workspace;
} gemm_cuts;

gemm_cuts hpc_gemm_cuts(const gemm_plan *plan, const gemm_problem *p, int threads);
void hpc_gemm_blocks_together(const gemm_plan *plan, const gemm_problem *p, int threads,
                              double *workspace);

#endif
