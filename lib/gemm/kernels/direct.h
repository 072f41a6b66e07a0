/* Tiles of every shape over operands with any stride: small products, and the edges of large ones.
 */
#ifndef HPC_GEMM_KERNELS_DIRECT_H
#define HPC_GEMM_KERNELS_DIRECT_H

#include "gemm/kernels/tile.h"

#ifndef DIRECT_VECTORS
#define DIRECT_VECTORS TILE_VECTORS
#define TALLEST_VECTORS TILE_VECTORS
#endif
#ifndef DIRECT_COLUMNS
#define DIRECT_COLUMNS(vectors) TILE_COLUMNS
#endif

/* Covers rows by columns of C with tiles of one shape. Both are multiples of that shape, or else
 * the rows are those of a single tile. Strides, k, alpha and beta come from p. */
typedef void tile_function(const gemm_problem *p, const double *a, const double *b, double *c,
                           int64_t rows, int64_t columns);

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

HPC_INLINE void direct_region(tile_shape shape, vpart last, const gemm_problem *p, const double *a,
                              const double *b, double *c, int64_t rows, int64_t columns) {
    for (int64_t i = 0;;) {
        /* Or the compiler keeps an induction variable for each column of C, and spills them all. */
        double *to = c + i;
        __asm__("" : "+r"(to), "+r"(p));
        direct_tile(shape, last, p, a + i, b, to);
        i += (int64_t)shape.vectors * VEC_WIDTH;
        if (!shape.ragged && i < rows)
            continue;
        if ((columns -= shape.columns) == 0)
            return;
        i = 0;
        b += shape.columns * p->b_col;
        c += shape.columns * p->ldc;
    }
}

#define TILE_EXISTS(vectors, columns)                                                              \
    ((vectors) <= TALLEST_VECTORS && (columns) <= DIRECT_COLUMNS(vectors))

#define DEFINE_TILE(vectors, width)                                                                \
    static void tile_##vectors##_##width(const gemm_problem *p, const double *a, const double *b,  \
                                         double *c, int64_t rows, int64_t columns) {               \
        const int64_t lanes = rows & (VEC_WIDTH - 1);                                              \
        if (!TILE_EXISTS(vectors, width))                                                          \
            return;                                                                                \
        if (lanes == 0)                                                                            \
            direct_region((tile_shape){vectors, width, false}, vec_part(VEC_WIDTH), p, a, b, c,    \
                          rows, columns);                                                          \
        else                                                                                       \
            direct_region((tile_shape){vectors, width, true}, vec_part(lanes), p, a, b, c, rows,   \
                          columns);                                                                \
    }
#define NAME_TILE(vectors, columns) tile_##vectors##_##columns,
#define EACH_WIDTH(DO, v) DO(v, 1) DO(v, 2) DO(v, 3) DO(v, 4) DO(v, 5) DO(v, 6) DO(v, 7) DO(v, 8)
#define EACH_TILE(DO)                                                                              \
    EACH_WIDTH(DO, 1) EACH_WIDTH(DO, 2) EACH_WIDTH(DO, 3) EACH_WIDTH(DO, 4) EACH_WIDTH(DO, 5)

EACH_TILE(DEFINE_TILE)

HPC_INLINE int64_t vectors_in(int64_t rows) {
    return (int64_t)((uint64_t)(rows + VEC_WIDTH - 1) / VEC_WIDTH);
}

HPC_INLINE tile_function *tile_for(int64_t vectors, int64_t columns) {
    static tile_function *const tiles[] = {EACH_TILE(NAME_TILE)};
    return tiles[(vectors - 1) * MOST_COLUMNS + columns - 1];
}

/* The next piece of `left`, at most `most`. A narrow tile cannot keep the FMA units busy, so the
 * last two pieces share what remains. */
HPC_INLINE int64_t next_piece(int64_t left, int64_t most) {
    if (left <= most)
        return left;
    return left < most + most / 2 ? (left + 1) / 2 : most;
}

/* The rows of the next tile. */
HPC_INLINE int64_t next_strip(int64_t rows_left) {
    const int64_t left = vectors_in(rows_left);
    if (left <= TALLEST_VECTORS)
        return rows_left;
    return VEC_WIDTH * (left < 2 * (int64_t)DIRECT_VECTORS ? (left + 1) / 2 : DIRECT_VECTORS);
}

HPC_INLINE void strip_of(int64_t widest, const gemm_problem *p, const double *a, double *c,
                         int64_t rows) {
    const int64_t vectors = vectors_in(rows), n = p->n;
    int64_t j = n < 2 * widest ? 0 : (n - widest / 2) / widest * widest;
    if (j > 0)
        tile_for(vectors, widest)(p, a, p->b, c, rows, j);
    for (int64_t columns = 0; j < n; j += columns) {
        columns = next_piece(n - j, widest);
        tile_for(vectors, columns)(p, a, p->b + j * p->b_col, c + j * p->ldc, rows, columns);
    }
}

/* One tile high and all columns wide, so that its part of A stays in L1. */
static void direct_strip(const gemm_problem *p, const double *a, double *c, int64_t rows) {
    UNROLL
    for (int64_t vectors = 1; vectors <= TALLEST_VECTORS; vectors++)
        if (vectors_in(rows) == vectors)
            strip_of(DIRECT_COLUMNS(vectors), p, a, c, rows);
}

enum {
    EXTRA_VECTORS = DIRECT_VECTORS - MR / VEC_WIDTH
};

/* Down a few columns at a time, which is how a C beyond the cache is best read. */
HPC_INLINE void direct_by_columns(const gemm_problem *p) {
    const int64_t vectors = TILE_VECTORS + (p->n <= DIRECT_COLUMNS(DIRECT_VECTORS)) * EXTRA_VECTORS;
    const int64_t whole = p->m - p->m % (vectors * VEC_WIDTH);
    for (int64_t j = 0, columns = 0; j < p->n; j += columns) {
        columns = next_piece(p->n - j, DIRECT_COLUMNS(vectors));
        const double *b = p->b + j * p->b_col;
        double *c = p->c + j * p->ldc;
        tile_for(vectors, columns)(p, p->a, b, c, whole, columns);
        if (whole < p->m)
            tile_for(vectors_in(p->m - whole), columns)(p, p->a + whole, b, c + whole, p->m - whole,
                                                        columns);
    }
}

HPC_NOINLINE static void direct_tiles(const gemm_problem *p) {
    enum {
        SMALL_C = 16384
    };
    if (p->m > (int64_t)TALLEST_VECTORS * VEC_WIDTH && (p->n <= NR || p->m * p->n > SMALL_C)) {
        direct_by_columns(p);
        return;
    }
    for (int64_t i = 0, rows = 0; i < p->m; i += rows)
        direct_strip(p, p->a + i, p->c + i, rows = next_strip(p->m - i));
}

static void kernel_direct(const gemm_problem *p) {
    if (TILE_EXISTS(vectors_in(p->m), p->n))
        tile_for(vectors_in(p->m), p->n)(p, p->a, p->b, p->c, p->m, p->n);
    else
        direct_tiles(p);
}

#endif
