/* Tall products with few terms, in which whole columns of A and C stream past a few of B. The
 * arithmetic is that of a tile. */
#ifndef HPC_GEMM_KERNELS_SHALLOW_H
#define HPC_GEMM_KERNELS_SHALLOW_H

#include "gemm/kernels/tile.h"

enum {
    SHALLOW_ROWS = 2 * VEC_WIDTH,
    C_AHEAD = 128
};

HPC_INLINE bool c_is_large(const gemm_problem *p) {
    return p->n > 1 && p->ldc * p->n > 65536;
}

/* B stays in registers. */
HPC_INLINE void shallow_columns(int depth, int columns, const gemm_problem *given, int64_t rows,
                                int64_t first) {
    const gemm_problem p = gemm_window(given, 0, rows, first, columns);
    const tile_shape shape = {SHALLOW_ROWS / VEC_WIDTH, columns, false};
    const bool fetches_c = VEC_WIDTH == LINE_DOUBLES && c_is_large(given);
    vec factor[2][GEMM_COLUMN_DEPTH];
    UNROLL
    for (int at = 0; at < depth * columns; at++)
        factor[at / depth][at % depth] = vec_set(p.b[at % depth * p.b_row + at / depth * p.b_col]);
    for (int64_t i = 0; i < rows; i += SHALLOW_ROWS) {
        tile t;
        UNROLL
        for (int64_t at = 0; at < (int64_t)columns * SHALLOW_ROWS; at += LINE_DOUBLES)
            if (fetches_c)
                __builtin_prefetch(
                    p.c + i + C_AHEAD + at % SHALLOW_ROWS + at / SHALLOW_ROWS * p.ldc, 1);
        tile_start(&t, shape, vec_part(VEC_WIDTH), &p, p.c + i);
        UNROLL
        for (int at = 0; at < depth; at++) {
            UNROLL
            for (int64_t v = 0; v < shape.vectors; v++) {
                const vec a = vec_load(p.a + at * p.a_col + i + v * VEC_WIDTH);
                UNROLL
                for (int j = 0; j < columns; j++)
                    t.sum[j][v] = vec_accumulate(t.sum[j][v], a, factor[j][at]);
            }
        }
        tile_finish(&t, shape, vec_part(VEC_WIDTH), &p, p.c + i);
    }
}

HPC_INLINE void shallow_product(int depth, const gemm_problem *p, int64_t rows) {
    int64_t j = 0;
    for (; 2 * depth <= GEMM_COLUMN_DEPTH && depth > 1 && j + 2 <= p->n; j += 2)
        shallow_columns(depth, 2, p, rows, j);
    for (; j < p->n; j++)
        shallow_columns(depth, 1, p, rows, j);
}

/* Returns the rows that it has done, which are none unless the shape suits it. */
static int64_t shallow_rows(const gemm_problem *p) {
    const int64_t rows = p->m - p->m % SHALLOW_ROWS;
    if (rows < GEMM_TALL || !VEC_HAS_FMA)
        return 0;
    if (p->k == 1)
        shallow_product(1, p, rows);
    else if (p->k == 2)
        shallow_product(2, p, rows);
    else if (p->k == 3)
        shallow_product(3, p, rows);
    else if (p->k == 4)
        shallow_product(4, p, rows);
    else if (p->k == GEMM_COLUMN_DEPTH && p->n == 1)
        shallow_product(GEMM_COLUMN_DEPTH, p, rows);
    else
        return 0;
    return rows;
}

HPC_INLINE void fetch_column(const double *c) {
    UNROLL
    for (int64_t i = 0; i < MR; i += LINE_DOUBLES)
        __builtin_prefetch(c + i + LINE_DOUBLES - 1, 1, 3);
}

/* With more terms, B lies in L1 instead. This runs the whole tiles of NR columns from row `first`
 * to `end`, since a call for each would cost a tenth. */
HPC_NOINLINE static void shallow_tiles(const gemm_problem *p, int64_t first, int64_t end,
                                       const double *b, double *c) {
    const int64_t k = p->k, a_col = p->a_col;
    const bool fetches_c = c_is_large(p);
    _Alignas(CACHE_LINE) double rows_of_b[GEMM_SHALLOW_DEPTH * NR];
    for (int64_t at = 0; at < k; at++) {
        UNROLL
        for (int j = 0; j < NR; j++)
            rows_of_b[at * NR + j] = b[at * p->b_row + j * p->b_col];
    }
    const tile_shape shape = {TILE_VECTORS, TILE_COLUMNS, false};
    for (int64_t i = first; i < end; i += MR) {
        tile t;
        OPAQUE(p); /* or alpha and beta would be held in registers that the tile needs */
        tile_start(&t, shape, vec_part(VEC_WIDTH), p, c + i);
        UNROLL
        for (int j = 0; j < NR; j++)
            if (fetches_c)
                fetch_column(c + i + j * p->ldc);
        const double *a = p->a + i, *row = rows_of_b, *const last = rows_of_b + k * NR;
        do {
            const b_cursor at = b_cursor_at(row, 1, shape);
            UNROLL
            for (int64_t v = 0; MR > LINE_DOUBLES && v < MR; v += LINE_DOUBLES)
                __builtin_prefetch(a + MR + v + LINE_DOUBLES - 1);
            tile_add(&t, shape, vec_part(VEC_WIDTH), a, &at, 0, NULL, NULL);
            a += a_col;
        } while ((row += NR) < last);
        tile_finish(&t, shape, vec_part(VEC_WIDTH), p, c + i);
    }
}

#endif
