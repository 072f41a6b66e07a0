/* The contract between the dgemm driver and a kernel.
 *
 * Every function computes C = alpha A B + beta C for the problem that it is given, with m, n and k
 * at least 1. It reads and writes nothing outside the three matrices and the panels, needs no
 * alignment, allocates nothing, and does not read C when beta is 0.
 *
 * In `direct`, `staged` and `blocked`, an element of C is one chain of multiply-adds over ascending
 * k, which is then combined with alpha and beta, whichever tile the element falls in. In `dots` the
 * order likewise depends on k alone. The driver may therefore cut m and n as it likes, and the bits
 * stay the same as long as it cuts k at the same places.
 *
 * A packed panel of A is k columns of mr values, and one of B is k rows of nr values. Panels follow
 * each other without gaps. The last panel of A is padded with zeros to a whole vector. */
#ifndef HPC_GEMM_KERNEL_H
#define HPC_GEMM_KERNEL_H

#include "core/processor.h"

/* A(i,p) is a[i * a_row + p * a_col], and likewise for B; one stride of each is 1. C(i,j) is
 * c[i + j * ldc]. */
typedef struct gemm_problem {
    int64_t m, n, k;
    double alpha, beta;
    const double *a;
    int64_t a_row, a_col;
    const double *b;
    int64_t b_row, b_col;
    double *c;
    int64_t ldc;
} gemm_problem;

/* A kernel fills empty panels from the matrix while it first uses them. */
typedef struct gemm_panels {
    double *a, *b; /* b may be NULL, to read B where it lies */
    bool a_empty, b_empty;
    bool a_goes_on; /* a hint: the rows of A after these come next, and are worth fetching */
} gemm_panels;

enum {
    GEMM_STAGED_DEPTH = 80
};

typedef struct gemm_kernel {
    const char *name;
    cpu_isa isa;
    int width;                             /* doubles in a vector */
    int mr, nr;                            /* the tile of C that stays in registers */
    void (*direct)(const gemm_problem *p); /* no packing; needs a_row == 1 */
    void (*staged)(const gemm_problem *p); /* copies A to the stack; needs k <= GEMM_STAGED_DEPTH */
    void (*blocked)(const gemm_problem *p, const gemm_panels *panels);
    void (*dots)(const gemm_problem *p); /* vectors along k; needs a_col == b_row == 1 */
} gemm_kernel;

/* The kernel for products from this thread. */
const gemm_kernel *hpc_gemm_kernel(void);

/* Rows [row, row + m) and columns [column, column + n) of the product. */
HPC_INLINE gemm_problem gemm_window(const gemm_problem *whole, int64_t row, int64_t m,
                                    int64_t column, int64_t n) {
    gemm_problem p = *whole;
    p.m = m;
    p.n = n;
    p.a += row * p.a_row;
    p.b += column * p.b_col;
    p.c += row + column * p.ldc;
    return p;
}

/* At most `depth` terms of the product from `first` on. Only the first slice applies beta. */
HPC_INLINE gemm_problem gemm_slice(const gemm_problem *whole, int64_t first, int64_t depth) {
    gemm_problem p = *whole;
    p.k = min64(depth, p.k - first);
    p.a += first * p.a_col;
    p.b += first * p.b_row;
    p.beta = first == 0 ? p.beta : 1.0;
    return p;
}

#endif
