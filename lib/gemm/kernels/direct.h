/* Tiles of every shape over operands with any stride: small products, and the edges of large ones. */
#ifndef HPC_GEMM_KERNELS_DIRECT_H
#define HPC_GEMM_KERNELS_DIRECT_H

#include "gemm/kernels/tile.h"

#ifndef DIRECT_VECTORS
#define DIRECT_VECTORS TILE_VECTORS
#endif
#ifndef DIRECT_COLUMNS
#define DIRECT_COLUMNS(vectors) TILE_COLUMNS
#endif

/* One tile of `rows` rows. Strides, k, alpha and beta come from p. */
typedef void tile_function(const gemm_problem *p, const double *a, const double *b, double *c,
                           int64_t rows);

HPC_INLINE void direct_tile(tile_shape shape, vpart last, const gemm_problem *p, const double *a,
                            const double *b, double *c) {
    const int64_t a_col = p->a_col, b_row = p->b_row, b_col = p->b_col;
    const double *b_high = shape.columns > 4 ? b + 4 * b_col : b;
    tile t;
    tile_clear(&t, shape);
    int64_t left = p->k;
    do {
        tile_add(&t, shape, last, a, b, b_high, b_col, NULL, NULL);
        a += a_col;
        b += b_row;
        b_high += b_row;
    } while (--left > 0);
    tile_finish(&t, shape, last, p, c);
}

#define TILE_EXISTS(vectors, columns)                                                              \
    ((vectors) <= DIRECT_VECTORS && (columns) <= DIRECT_COLUMNS(vectors))

#define DEFINE_TILE(vectors, columns)                                                              \
    static void tile_##vectors##_##columns(const gemm_problem *p, const double *a,                 \
                                           const double *b, double *c, int64_t rows) {             \
        int64_t lanes = rows - (int64_t)((vectors)-1) * VEC_WIDTH;                                 \
        if (!TILE_EXISTS(vectors, columns))                                                        \
            return;                                                                                \
        if (VEC_WIDTH == 1 || lanes == VEC_WIDTH)                                                  \
            direct_tile((tile_shape){vectors, columns, false}, vec_part(VEC_WIDTH), p, a, b, c);   \
        else                                                                                       \
            direct_tile((tile_shape){vectors, columns, true}, vec_part(lanes), p, a, b, c);        \
    }
#define NAME_TILE(vectors, columns) tile_##vectors##_##columns,
#define EACH_WIDTH(DO, v) DO(v, 1) DO(v, 2) DO(v, 3) DO(v, 4) DO(v, 5) DO(v, 6) DO(v, 7) DO(v, 8)
#define EACH_TILE(DO) EACH_WIDTH(DO, 1) EACH_WIDTH(DO, 2) EACH_WIDTH(DO, 3) EACH_WIDTH(DO, 4)

EACH_TILE(DEFINE_TILE)

HPC_INLINE int64_t vectors_in(int64_t rows) {
    return (int64_t)((uint64_t)(rows + VEC_WIDTH - 1) / VEC_WIDTH);
}

HPC_INLINE tile_function *tile_for(int64_t rows, int64_t columns) {
    static tile_function *const tiles[] = {EACH_TILE(NAME_TILE)};
    return tiles[(vectors_in(rows) - 1) * MOST_COLUMNS + columns - 1];
}

/* The next piece of `left`, at most `most`. A narrow tile cannot keep the FMA units busy, so the
 * last two pieces share what remains. */
HPC_INLINE int64_t next_piece(int64_t left, int64_t most) {
    if (left <= most)
        return left;
    return left < most + most / 2 ? (left + 1) / 2 : most;
}

HPC_NOINLINE static void direct_tiles(const gemm_problem *p) {
    const int64_t vectors = vectors_in(p->m);
    const int64_t tallest = vectors <= DIRECT_VECTORS ? vectors : next_piece(vectors, DIRECT_VECTORS);
    for (int64_t j = 0, columns = 0; j < p->n; j += columns) {
        columns = next_piece(p->n - j, DIRECT_COLUMNS(tallest));
        const double *b = p->b + j * p->b_col;
        double *c = p->c + j * p->ldc;
        for (int64_t i = 0, rows = 0; i < p->m; i += rows) {
            rows = min64(p->m - i, next_piece(vectors_in(p->m - i), tallest) * VEC_WIDTH);
            tile_for(rows, columns)(p, p->a + i, b, c + i, rows);
        }
    }
}

static void kernel_direct(const gemm_problem *p) {
    if (TILE_EXISTS(vectors_in(p->m), p->n))
        tile_for(p->m, p->n)(p, p->a, p->b, p->c, p->m);
    else
        direct_tiles(p);
}

#endif
