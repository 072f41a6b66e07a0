/* Inner products, with the vectors along k: for a C too narrow to fill a vector or
 * repay packing. */
#ifndef HPC_GEMM_KERNELS_DOTS_H
#define HPC_GEMM_KERNELS_DOTS_H

#include "gemm/kernel.h"
#include "simd/vec.h"

enum {
    DOT_LINES = 8, /* against a single line: enough streams to keep memory busy */
    DOT_ROWS = 4,
    DOT_COLUMNS = VEC_REGISTERS >= 32 ? 4 : 2 + VEC_HAS_FMA
};

typedef struct dot_tile {
    vec sum[DOT_LINES][DOT_LINES];
} dot_tile;

HPC_INLINE void dots_add(dot_tile *t, int rows, int columns, const double *a, int64_t a_row,
                         const double *b, int64_t b_col, bool whole, vpart part) {
    vec column[DOT_LINES];
    UNROLL
    for (int j = 0; j < columns; j++)
        column[j] = whole ? vec_load(b + j * b_col) : vec_load_part(b + j * b_col, part);
    UNROLL
    for (int i = 0; i < rows; i++) {
        vec row = whole ? vec_load(a + i * a_row) : vec_load_part(a + i * a_row, part);
        UNROLL
        for (int j = 0; j < columns; j++)
            t->sum[i][j] = vec_accumulate(t->sum[i][j], row, column[j]);
    }
}

HPC_INLINE void dots_tile(int rows, int columns, const gemm_problem *p, int64_t row,
                          int64_t column) {
    const int64_t k = p->k, a_row = p->a_row, b_col = p->b_col;
    const double *a = p->a + row * a_row, *b = p->b + column * b_col;
    dot_tile t;
    UNROLL
    for (int i = 0; i < rows; i++) {
        UNROLL
        for (int j = 0; j < columns; j++)
            t.sum[i][j] = vec_set(0);
    }
    int64_t at = 0;
    for (; at + VEC_WIDTH <= k; at += VEC_WIDTH)
        dots_add(&t, rows, columns, a + at, a_row, b + at, b_col, true, vec_part(0));
    if (at < k)
        dots_add(&t, rows, columns, a + at, a_row, b + at, b_col, false, vec_part(k - at));
    const double alpha = p->alpha, beta = p->beta;
    UNROLL
    for (int j = 0; j < columns; j++) {
        double *c = p->c + row + (column + j) * p->ldc;
        UNROLL
        for (int i = 0; i < rows; i++) {
            double product = alpha * vec_sum(t.sum[i][j]);
            c[i] = beta == 0 ? product : product + beta * c[i];
        }
    }
}

#define DEFINE_DOTS(rows, columns)                                                                 \
    static void dots_##rows##_##columns(const gemm_problem *p, int64_t row, int64_t column) {      \
        if ((columns) <= DOT_COLUMNS)                                                              \
            dots_tile(rows, columns, p, row, column);                                              \
    }
#define NAME_DOTS(rows, columns) dots_##rows##_##columns,
#define EACH_DOTS_WIDTH(DO, rows) DO(rows, 1) DO(rows, 2) DO(rows, 3) DO(rows, 4)
#define EACH_DOTS(DO)                                                                              \
    EACH_DOTS_WIDTH(DO, 1) EACH_DOTS_WIDTH(DO, 2) EACH_DOTS_WIDTH(DO, 3) EACH_DOTS_WIDTH(DO, 4)

EACH_DOTS(DEFINE_DOTS)

HPC_INLINE void dots_at(const gemm_problem *p, int64_t i, int64_t j) {
    static void (*const tiles[])(const gemm_problem *, int64_t, int64_t) = {EACH_DOTS(NAME_DOTS)};
    tiles[(min64(p->m - i, DOT_ROWS) - 1) * 4 + min64(p->n - j, DOT_COLUMNS) - 1](p, i, j);
}

/* The larger operand is in the outer loop, so that it is read from memory once. */
static void kernel_dots(const gemm_problem *p) {
    int64_t i = 0, j = 0;
    if (p->m >= p->n) {
        for (; p->n == 1 && i + DOT_LINES <= p->m; i += DOT_LINES)
            dots_tile(DOT_LINES, 1, p, i, 0);
        for (; i < p->m; i += DOT_ROWS)
            for (j = 0; j < p->n; j += DOT_COLUMNS)
                dots_at(p, i, j);
    } else {
        for (; p->m == 1 && j + DOT_LINES <= p->n; j += DOT_LINES)
            dots_tile(1, DOT_LINES, p, 0, j);
        for (; j < p->n; j += DOT_COLUMNS)
            for (i = 0; i < p->m; i += DOT_ROWS)
                dots_at(p, i, j);
    }
}

/* One chain of multiply-adds would wait on itself, so there are four. */
static void kernel_dot(const gemm_problem *p) {
    vec sum[4] = {vec_set(0), vec_set(0), vec_set(0), vec_set(0)};
    int64_t at = 0;
    while (at + 4 * (int64_t)VEC_WIDTH <= p->k) {
        UNROLL
        for (int chain = 0; chain < 4; chain++, at += VEC_WIDTH)
            sum[chain] = vec_accumulate(sum[chain], vec_load(p->a + at), vec_load(p->b + at));
    }
    double total = vec_sum(sum[0] + sum[1] + (sum[2] + sum[3]));
    for (; at < p->k; at++)
        total += p->a[at] * p->b[at];
    *p->c = p->beta == 0 ? p->alpha * total : p->alpha * total + p->beta * *p->c;
}

#endif
