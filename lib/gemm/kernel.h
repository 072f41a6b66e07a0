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
 * each other without gaps, and the last is as large as the others.
 *
 *                        nr    nr
 *                      +-----+-----+--   one panel of B stays in L1,
 *                    k | B 0 | B 1 |     and all of them in L3
 *            k         +-----+-----+--
 *       +---------+    +-----+-----+--
 *    mr |   A 0   |    | 1st | 3rd |     one tile of C stays in registers
 *       +---------+    +-----+-----+--
 *    mr |   A 1   |    | 2nd | 4th |
 *       +---------+    +-----+-----+--
 *    the block of A stays in L2
 */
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
    /* If it chains, alpha is 1 and beta 0, and each sum starts from `carried` times C. */
    double carried;
    bool chains;
} gemm_problem;

/* Blocks of one matrix, each so many doubles on from a pointer, and each added or subtracted. */
typedef struct gemm_terms {
    int count;
    int64_t offset[8];
    double sign[8];
} gemm_terms;

/* The rows of A or the columns of B: element p of line i is from[i * across + p * along]. */
typedef struct gemm_lines {
    const double *from;
    int64_t count, across, k, along;
    const gemm_terms *terms; /* NULL, or else the lines are the sum of these */
} gemm_lines;

/* A kernel fills empty panels from the matrix while it first uses them. */
typedef struct gemm_panels {
    double *a, *b; /* b may be NULL, to read B where it lies */
    bool a_empty, b_empty;
    bool a_goes_on; /* a hint: the block of A after this one comes next, and is worth fetching */
    bool a_kept;    /* that block is packed already, and follows this one */
    const gemm_terms *targets; /* NULL, or else the product is added to each of these blocks of C */
} gemm_panels;

/* One tile of C, of a shape that is the function's own, but for the `lanes` of its last vector.
 * Strides, k, alpha and beta come from p. It returns 0, so that a function that gives a status can
 * end by jumping to it. */
typedef int tile_function(const gemm_problem *p, const double *a, const double *b, double *c,
                          int64_t lanes);

/* One call of a tile_function, with the offsets of its operands. */
typedef struct gemm_tile {
    tile_function *run;
    int64_t a, b, c, lanes;
} gemm_tile;

enum {
    GEMM_STACK_DOUBLES = 2304, /* the room for a copy on the stack */
    GEMM_STAGED_DEPTH = 80,
    GEMM_TALL = 64,          /* rows that repay keeping a slice of B in registers */
    GEMM_SHALLOW_DEPTH = 16, /* up to this k, the time goes to C, which is walked in long runs */
    GEMM_COLUMN_DEPTH = 8,   /* the slice of k that `direct` is fastest at, for one column of C */
    GEMM_WHOLE_TILES = 96,   /* rows that the tiles of every kernel divide */
    GEMM_MOST_TILES = 100
};

typedef struct gemm_kernel {
    const char *name;
    cpu_isa isa;
    bool fuses; /* its multiply-adds round once */

    int width;                             /* doubles in a vector */
    int mr, nr;                            /* the tile of C that stays in registers */
    void (*direct)(const gemm_problem *p); /* no packing; needs a_row == 1 */
    void (*staged)(const gemm_problem *p); /* copies A to the stack; needs k <= GEMM_STAGED_DEPTH */
    void (*blocked)(const gemm_problem *p, const gemm_panels *panels);
    void (*dots)(const gemm_problem *p); /* vectors along k; needs a_col == b_row == 1 */
    void (*dot)(const gemm_problem *p);  /* the same for m == n == 1, in an order of its own */
    void (*pack_a)(const gemm_lines *rows, double *panels);
    void (*pack_b)(const gemm_lines *columns, double *panels);
    /* C(i,j) = sums[i * stride + j] + beta C(i,j), without a product. */
    void (*add_transposed)(const gemm_problem *p, const double *sums, int64_t stride);
    /* The calls that `direct` would make, for m and n up to 40, with two or more lanes. Returns
     * their number. */
    int (*list_tiles)(const gemm_problem *p, gemm_tile *tiles);
    /* Or NULL. Its vectors are half as wide, and its tiles give the same bits. */
    const struct gemm_kernel *narrower;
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

HPC_INLINE gemm_lines rows_of_a(const gemm_problem *p, const gemm_terms *terms) {
    return (gemm_lines){p->a, p->m, p->a_row, p->k, p->a_col, terms};
}

HPC_INLINE gemm_lines columns_of_b(const gemm_problem *p, const gemm_terms *terms) {
    return (gemm_lines){p->b, p->n, p->b_col, p->k, p->b_row, terms};
}

/* At most `depth` terms of the product from `first` on. Only the first slice applies beta. */
HPC_INLINE gemm_problem gemm_slice(const gemm_problem *whole, int64_t first, int64_t depth) {
    gemm_problem p = *whole;
    p.k = min64(depth, p.k - first);
    p.a += first * p.a_col;
    p.b += first * p.b_row;
    if (p.chains)
        p.carried = first == 0 ? p.carried : 1.0;
    else
        p.beta = first == 0 ? p.beta : 1.0;
    return p;
}

#endif
