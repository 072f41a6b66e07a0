/* Packing on its own, for the panels that cannot be filled while they are multiplied. */
#ifndef HPC_GEMM_KERNELS_PACK_H
#define HPC_GEMM_KERNELS_PACK_H

#include "gemm/kernels/tile.h"
#include "simd/transpose.h"

/* `rows` rows of A, at most a vector's worth, each contiguous along k. */
HPC_INLINE void pack_transposing(double *panel, int64_t height, const double *a, int64_t a_row,
                                 int64_t rows, int64_t k, bool prefetch) {
    vec block[VEC_WIDTH];
    int64_t p = 0;
    for (; p + VEC_WIDTH <= k; p += VEC_WIDTH) {
        UNROLL
        for (int64_t i = 0; i < VEC_WIDTH; i++) {
            block[i] = i < rows ? vec_load(a + i * a_row + p) : vec_set(0);
            if (prefetch)
                __builtin_prefetch(a + (i + VEC_WIDTH) * a_row + p, 0, 2);
        }
        vec_transpose(block);
        UNROLL
        for (int64_t i = 0; i < VEC_WIDTH; i++)
            vec_store(panel + (p + i) * height, block[i]);
    }
    if (p == k)
        return;
    UNROLL
    for (int64_t i = 0; i < VEC_WIDTH; i++)
        block[i] = i < rows ? vec_load_part(a + i * a_row + p, vec_part(k - p)) : vec_set(0);
    vec_transpose(block);
    UNROLL
    for (int64_t i = 0; i < VEC_WIDTH - 1; i++)
        if (p + i < k)
            vec_store(panel + (p + i) * height, block[i]);
}

/* A vector's worth of rows of A, from row i on, as columns that are `height` apart. */
HPC_INLINE void pack_rows(const gemm_problem *p, int64_t i, double *to, int64_t height,
                          bool prefetch) {
    const int64_t k = p->k, a_row = p->a_row, a_col = p->a_col, rows = min64(p->m - i, VEC_WIDTH);
    const double *from = p->a + i * a_row;
    if (a_row == 1)
        for (int64_t at = 0; at < k; at++)
            vec_store(to + at * height, vec_load_part(from + at * a_col, vec_part(rows)));
    else if (rows == VEC_WIDTH)
        pack_transposing(to, height, from, a_row, VEC_WIDTH, k, prefetch);
    else
        pack_transposing(to, height, from, a_row, rows, k, false);
}

/* Rows [first, m) of A, where `first` begins a panel. */
static void pack_a(const gemm_problem *p, int64_t first, double *panels) {
    for (int64_t i = first; i < p->m; i += VEC_WIDTH)
        pack_rows(p, i, panels + i / MR * MR * p->k + i % MR, MR, true);
}

/* One panel of B. */
static void pack_b(const gemm_problem *p, const double *b, int64_t columns, double *panel) {
    for (int64_t at = 0; at < p->k; at++)
        for (int64_t j = 0; j < columns; j++)
            panel[at * NR + j] = b[at * p->b_row + j * p->b_col];
}

#endif
