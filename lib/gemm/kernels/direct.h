/* Tiles of every shape over operands with any stride: small products, and the edges of
 * large ones. */
#ifndef HPC_GEMM_KERNELS_DIRECT_H
#define HPC_GEMM_KERNELS_DIRECT_H

#include "gemm/kernels/shallow.h"

#ifndef DIRECT_VECTORS
#define DIRECT_VECTORS TILE_VECTORS
#define TALLEST_VECTORS TILE_VECTORS
#endif
#ifndef DIRECT_COLUMNS
#define DIRECT_COLUMNS(vectors) TILE_COLUMNS
#endif

/* Where the elements of B are next to each other, if that is known. */
typedef enum b_order {
    ANY_ORDER,
    ALONG_K,
    ALONG_N
} b_order;

HPC_INLINE void direct_tile(tile_shape shape, b_order order, vpart last, const gemm_problem *p,
                            const double *a, const double *b, double *c) {
    const int64_t a_col = p->a_col, b_row = order == ALONG_K ? 1 : p->b_row;
    b_cursor at = b_cursor_at(b, order == ALONG_N ? 1 : p->b_col, shape);
    tile t;
    tile_start(&t, shape, last, p, c);
    int64_t left = p->k;
    for (; order != ANY_ORDER && left >= STEPS_UNROLLED; left -= STEPS_UNROLLED) {
        UNROLL
        for (int step = 0; step < STEPS_UNROLLED; step++) {
            tile_add(&t, shape, last, a, &at, order == ALONG_K ? step : 0, NULL, NULL);
            a += a_col;
            OPAQUE(a);
            if (order == ALONG_N)
                b_advance(&at, b_row, shape, true);
        }
        if (order == ALONG_K) {
            b_advance(&at, STEPS_UNROLLED, shape, false);
            OPAQUE(at.b_col);
        }
        OPAQUE(left);
    }
    for (; left > 0; left--) {
        tile_add(&t, shape, last, a, &at, 0, NULL, NULL);
        a += a_col;
        b_advance(&at, b_row, shape, order == ALONG_N);
    }
    tile_finish(&t, shape, last, p, c);
}

/* Without mask registers, part of a single vector is loaded in a way that depends on its lanes. */
HPC_INLINE int direct_lanes(tile_shape shape, b_order order, const gemm_problem *p, const double *a,
                            const double *b, double *c, int64_t lanes) {
    if (p->k <= 0 || (shape.ragged && (lanes <= 0 || lanes >= VEC_WIDTH)))
        __builtin_unreachable();
    if (shape.ragged && !VEC_HAS_MASKS && shape.vectors == 1 && lanes == 1)
        direct_tile(shape, order, vec_part(1), p, a, b, c);
    else if (shape.ragged && !VEC_HAS_MASKS && shape.vectors == 1 && lanes == 2)
        direct_tile(shape, order, vec_part(2), p, a, b, c);
    else
        direct_tile(shape, order, vec_part(shape.ragged ? lanes : VEC_WIDTH), p, a, b, c);
    return 0;
}

#define TILE_EXISTS(vectors, columns)                                                              \
    ((vectors) <= TALLEST_VECTORS && (columns) <= DIRECT_COLUMNS(vectors))

/* Only the shapes that can do much of the work are worth the code of unrolled loops. */
#define IS_UNROLLED(vectors, columns, ragged)                                                      \
    (VEC_HAS_FMA && (vectors) * (columns) >=                                                       \
                        ((ragged) ? VEC_REGISTERS / 2 + ((vectors) == 1) : VEC_REGISTERS / 4))

// clang-format off
#define DEFINE_TILE(v, w, ragged, order) \
    static int tile_##v##_##w##_##ragged##_##order(const gemm_problem *p, const double *a, const double *b, double *c, int64_t lanes) { \
        return direct_lanes((tile_shape){v, w, ragged}, IS_UNROLLED(v, w, ragged) ? (order) : ANY_ORDER, p, a, b, c, lanes); \
    }
#define NAME_TILE(v, w, ragged, order) \
    !TILE_EXISTS(v, w) || ((ragged) && VEC_WIDTH == 1) ? NULL \
    : IS_UNROLLED(v, w, ragged) ? tile_##v##_##w##_##ragged##_##order : tile_##v##_##w##_##ragged##_ALONG_K,
#define EACH_FORM(DO, v, w) DO(v, w, 0, ALONG_K) DO(v, w, 0, ALONG_N) DO(v, w, 1, ALONG_K) DO(v, w, 1, ALONG_N)
#define EACH_WIDTH(DO, v) \
    EACH_FORM(DO, v, 1) EACH_FORM(DO, v, 2) EACH_FORM(DO, v, 3) EACH_FORM(DO, v, 4) \
    EACH_FORM(DO, v, 5) EACH_FORM(DO, v, 6) EACH_FORM(DO, v, 7) EACH_FORM(DO, v, 8)
#define EACH_TILE(DO) \
    EACH_WIDTH(DO, 1) EACH_WIDTH(DO, 2) EACH_WIDTH(DO, 3) EACH_WIDTH(DO, 4) EACH_WIDTH(DO, 5)
// clang-format on

EACH_TILE(DEFINE_TILE)

HPC_INLINE int64_t vectors_in(int64_t rows) {
    return (int64_t)((uint64_t)(rows + VEC_WIDTH - 1) / VEC_WIDTH);
}

HPC_INLINE int64_t odd_lanes(int64_t rows) {
    return rows & (VEC_WIDTH - 1);
}

HPC_INLINE tile_function *tile_for(const gemm_problem *p, int64_t rows, int64_t columns) {
    // NOLINTNEXTLINE(bugprone-branch-clone): a tile that is not unrolled serves both orders.
    static tile_function *const tiles[] = {EACH_TILE(NAME_TILE)};
    const int form = 2 * (odd_lanes(rows) != 0) + (p->b_row != 1);
    return tiles[((vectors_in(rows) - 1) * MOST_COLUMNS + columns - 1) * 4 + form];
}

HPC_INLINE void run_tile(const gemm_problem *p, const double *a, const double *b, double *c,
                         int64_t rows, int64_t columns) {
    tile_for(p, rows, columns)(p, a, b, c, odd_lanes(rows));
}

/* The next piece of `left`, at most `most`. A narrow tile cannot keep the FMA units busy, so the
 * last two pieces share what remains. */
HPC_INLINE int64_t next_piece(int64_t left, int64_t most) {
    if (left <= most)
        return left;
    return left < most + most / 2 + (most > 4) ? (left + 1) / 2 : most;
}

/* The rows of the next tile. */
HPC_INLINE int64_t next_strip(int64_t rows_left) {
    const int64_t left = vectors_in(rows_left);
    if (left <= TALLEST_VECTORS)
        return rows_left;
    return VEC_WIDTH * (left < 2 * (int64_t)DIRECT_VECTORS ? (left + 1) / 2 : DIRECT_VECTORS);
}

/* One tile high and all columns wide, so that its part of A stays in L1. It runs the tiles, or
 * lists them if there is a list, and returns the end of that. */
HPC_INLINE gemm_tile *direct_strip(const gemm_problem *p, int64_t row, int64_t rows,
                                   gemm_tile *list) {
    const int64_t widest = DIRECT_COLUMNS(vectors_in(rows)), n = p->n;
    for (int64_t j = 0, columns = 0; j < n; j += columns) {
        columns = next_piece(n - j, widest);
        const gemm_tile t = {tile_for(p, rows, columns), row, j * p->b_col, row + j * p->ldc,
                             odd_lanes(rows)};
        if (list)
            *list++ = t;
        else
            t.run(p, p->a + t.a, p->b + t.b, p->c + t.c, t.lanes);
    }
    return list;
}

static int kernel_list_tiles(const gemm_problem *p, gemm_tile *tiles) {
    gemm_tile *end = tiles;
    for (int64_t i = 0, rows = 0; i < p->m; i += rows)
        end = direct_strip(p, i, rows = next_strip(p->m - i), end);
    return (int)(end - tiles);
}

enum {
    EXTRA_VECTORS = DIRECT_VECTORS - MR / VEC_WIDTH
};

/* Down a few columns at a time, which is how a C beyond the cache is best read. */
HPC_INLINE void direct_by_columns(const gemm_problem *p) {
    const int64_t vectors = TILE_VECTORS + (p->n <= DIRECT_COLUMNS(DIRECT_VECTORS)) * EXTRA_VECTORS;
    const int64_t done = shallow_rows(p), whole = p->m - (p->m - done) % (vectors * VEC_WIDTH);
    for (int64_t j = 0, columns = 0; j < p->n; j += columns) {
        columns = next_piece(p->n - j, DIRECT_COLUMNS(vectors));
        const double *b = p->b + j * p->b_col;
        double *c = p->c + j * p->ldc;
        tile_function *run = tile_for(p, vectors * VEC_WIDTH, columns);
        if (columns == NR && vectors == TILE_VECTORS && p->k <= GEMM_SHALLOW_DEPTH && done < whole)
            shallow_tiles(p, done, whole, b, c);
        else
            for (int64_t i = done; i < whole; i += vectors * VEC_WIDTH)
                run(p, p->a + i, b, c + i, 0);
        if (whole < p->m)
            run_tile(p, p->a + whole, b, c + whole, p->m - whole, columns);
    }
}

/* Low tiles with few terms are over too soon to repay a call, or for the processor to fetch B by
 * itself. */
HPC_INLINE void low_tiles(int vectors, bool ragged, b_order order, const gemm_problem *p) {
    const int64_t whole = p->n - p->n % NR;
    const vpart last = vec_part(ragged ? odd_lanes(p->m) : VEC_WIDTH);
    for (int64_t j = 0; j < whole; j += NR) {
        OPAQUE(p);
        const double *b = p->b + j * p->b_col, *later = b + 3 * NR * p->b_col;
        for (int64_t line = 0, lines = order == ALONG_K ? NR : p->k; line < lines; line++)
            __builtin_prefetch(later + line * (order == ALONG_K ? p->b_col : p->b_row));
        direct_tile((tile_shape){vectors, NR, ragged}, order, last, p, p->a, b, p->c + j * p->ldc);
    }
    if (whole < p->n)
        run_tile(p, p->a, p->b + whole * p->b_col, p->c + whole * p->ldc, p->m, p->n - whole);
}

HPC_INLINE void low_tiles_of(int vectors, const gemm_problem *p) {
    if (odd_lanes(p->m) != 0)
        p->b_row == 1 ? low_tiles(vectors, true, ALONG_K, p) : low_tiles(vectors, true, ALONG_N, p);
    else
        p->b_row == 1 ? low_tiles(vectors, false, ALONG_K, p)
                      : low_tiles(vectors, false, ALONG_N, p);
}

HPC_NOINLINE static void direct_low(const gemm_problem *p) {
    p->m <= VEC_WIDTH ? low_tiles_of(1, p) : low_tiles_of(2, p);
}

HPC_NOINLINE static void direct_tiles(const gemm_problem *p) {
    enum {
        SMALL_C = 16384,
        WIDE = 256
    };
    if (VEC_HAS_MASKS && p->n >= WIDE && p->m <= (int64_t)min64(2, TILE_VECTORS) * VEC_WIDTH &&
        p->k <= (p->b_row == 1 ? 1 : 2) * (int64_t)GEMM_SHALLOW_DEPTH) {
        direct_low(p);
        return;
    }
    if (p->m > (int64_t)TALLEST_VECTORS * VEC_WIDTH && (p->n <= NR || p->m * p->n > SMALL_C)) {
        direct_by_columns(p);
        return;
    }
    for (int64_t i = 0, rows = 0; i < p->m; i += rows)
        direct_strip(p, i, rows = next_strip(p->m - i), NULL);
}

static void kernel_direct(const gemm_problem *p) {
    if (TILE_EXISTS(vectors_in(p->m), p->n))
        run_tile(p, p->a, p->b, p->c, p->m, p->n);
    else
        direct_tiles(p);
}

#endif
