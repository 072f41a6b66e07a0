/* The micro-kernel: one tile of C, held in registers while k runs. The including file defines
 * TILE_VECTORS and TILE_COLUMNS, the shape of the packed tile. */
#ifndef HPC_GEMM_KERNELS_TILE_H
#define HPC_GEMM_KERNELS_TILE_H

#include "gemm/kernel.h"
#include "simd/vec.h"

#define MR ((int64_t)TILE_VECTORS * VEC_WIDTH)
#define NR ((int64_t)TILE_COLUMNS)

enum {
    MOST_VECTORS = 5,
    MOST_COLUMNS = 8,
    STEPS_UNROLLED = 4
};

typedef struct tile {
    vec sum[MOST_COLUMNS][MOST_VECTORS];
} tile;

/* Compile-time constants wherever it is used. */
typedef struct tile_shape {
    int vectors, columns;
    bool ragged; /* the last vector is only partly inside the matrix */
} tile_shape;

/* Lanes outside the matrix must raise no flag of their own, as 0 times infinity would. With mask
 * registers they are switched off, and without them they repeat a lane that is inside. */
#if !VEC_HAS_MASKS
#define vec_accumulate_part(sum, a, b, part) ((void)(part), vec_accumulate(sum, a, b))
#define vec_scale_part(v, factor, part) ((void)(part), (v) * (factor))
#endif

/* Cheaper still, the last vector of A moves back until it is inside, and overlaps the
 * one before. */
HPC_INLINE bool moves_back(tile_shape shape) {
    return !VEC_HAS_MASKS && shape.ragged && shape.vectors > 1;
}

HPC_INLINE bool is_ragged(tile_shape shape, int64_t v) {
    return shape.ragged && v == shape.vectors - 1;
}

HPC_INLINE vec tile_load(const double *column, int64_t v, tile_shape shape, vpart last) {
    if (is_ragged(shape, v))
#if VEC_HAS_MASKS
        return vec_load_part(column + v * VEC_WIDTH, last);
#else
        return vec_load_repeating(column + v * VEC_WIDTH, last);
#endif
    return vec_load(column + v * VEC_WIDTH);
}

/* A column of A or of C, with its lanes where the tile's sums have them. */
HPC_INLINE vec tile_lanes(const double *column, int64_t v, tile_shape shape, vpart last) {
    return moves_back(shape) && is_ragged(shape, v) ? vec_load(column + (v - 1) * VEC_WIDTH + last)
                                                    : tile_load(column, v, shape, last);
}

/* Here and below, an opaque pointer walks the columns of C. The compiler would otherwise work out
 * all their addresses first, and save registers to hold them. */
HPC_INLINE void tile_start(tile *t, tile_shape shape, vpart last, const gemm_problem *p,
                           const double *c) {
    UNROLL
    for (int j = 0; j < shape.columns; j++) {
        UNROLL
        for (int v = 0; v < shape.vectors; v++)
            t->sum[j][v] = vec_set(0);
    }
    if (!HPC_RARELY(bits_of(p->carried) << 1 != 0))
        return;
    const vec factor = vec_set(p->carried);
    UNROLL
    for (int j = 0; j < shape.columns; j++, c += p->ldc) {
        OPAQUE(c);
        UNROLL
        for (int v = 0; v < shape.vectors; v++) {
            const vec old = tile_lanes(c, v, shape, last);
            t->sum[j][v] = is_ragged(shape, v) ? vec_scale_part(old, factor, last) : old * factor;
        }
    }
}

/* A row of B, through a pointer to every third column: addressing then reaches all of them from few
 * registers. */
typedef struct b_cursor {
    const double *third[3];
    int64_t b_col;
} b_cursor;

HPC_INLINE b_cursor b_cursor_at(const double *b, int64_t b_col, tile_shape shape) {
    return (b_cursor){
        {b, shape.columns > 3 ? b + 3 * b_col : b, shape.columns > 6 ? b + 6 * b_col : b}, b_col};
}

HPC_INLINE void b_advance(b_cursor *at, int64_t by, tile_shape shape, bool adjacent) {
    UNROLL
    for (int64_t g = 0; 3 * g < shape.columns; g++) {
        at->third[g] = adjacent && g > 0 ? at->third[0] + 3 * g : at->third[g] + by;
        if (!adjacent || g == 0)
            OPAQUE(at->third[g]);
    }
}

/* Adds the outer product of a column of A and a row of B, and copies them where asked to. */
HPC_INLINE void tile_add(tile *t, tile_shape shape, vpart last, const double *a, const b_cursor *b,
                         int64_t b_offset, double *a_copy, double *b_copy) {
    vec column[MOST_VECTORS];
    UNROLL
    for (int64_t v = 0; v < shape.vectors; v++) {
        column[v] = tile_lanes(a, v, shape, last);
        if (a_copy)
            vec_store(a_copy + v * VEC_WIDTH, column[v]);
    }
    UNROLL
    for (int j = 0; j < shape.columns; j++) {
        const double *from = b->third[j / 3] + j % 3 * b->b_col + b_offset;
#ifdef VEC_LOADS_FACTORS
        if (shape.vectors == 1 && !b_copy) {
            t->sum[j][0] =
                vec_accumulate_loading(t->sum[j][0], column[0], from, !shape.ragged, last);
            continue;
        }
#endif
        const double factor = *from;
        if (b_copy)
            b_copy[j] = factor;
        UNROLL
        for (int v = 0; v < shape.vectors; v++)
            t->sum[j][v] = is_ragged(shape, v)
                               ? vec_accumulate_part(t->sum[j][v], column[v], vec_set(factor), last)
                               : vec_accumulate(t->sum[j][v], column[v], vec_set(factor));
    }
}

HPC_INLINE void tile_write(const tile *t, tile_shape shape, vpart last, double *c, int64_t ldc) {
    UNROLL
    for (int j = 0; j < shape.columns; j++, c += ldc) {
        OPAQUE(c);
        UNROLL
        for (int64_t v = 0; v < shape.vectors; v++) {
            if (is_ragged(shape, v))
                vec_store_part(c + v * VEC_WIDTH, last, t->sum[j][v]);
            else
                vec_store(c + v * VEC_WIDTH, t->sum[j][v]);
        }
    }
}

/* All of C is loaded before any is stored: a load behind an overlapping masked store stalls. */
HPC_INLINE void tile_finish(tile *t, tile_shape shape, vpart last, const gemm_problem *p,
                            double *c) {
    int64_t ldc = p->ldc;
#if !VEC_HAS_MASKS
    UNROLL
    for (int j = 0; j < shape.columns; j++)
        if (moves_back(shape))
            t->sum[j][shape.vectors - 1] = vec_repeat_last(t->sum[j][shape.vectors - 1], last);
#endif
    if (bits_of(p->alpha) != bits_of(1.0)) {
        UNROLL
        for (int j = 0; j < shape.columns; j++) {
            UNROLL
            for (int v = 0; v < shape.vectors; v++)
                t->sum[j][v] = is_ragged(shape, v)
                                   ? vec_scale_part(t->sum[j][v], vec_set(p->alpha), last)
                                   : t->sum[j][v] * vec_set(p->alpha);
        }
    }
    if (bits_of(p->beta) << 1 != 0) {
        const double *old = c;
        vec beta = vec_set(p->beta);
        UNROLL
        for (int j = 0; j < shape.columns; j++, old += ldc) {
            OPAQUE(old);
            UNROLL
            for (int v = 0; v < shape.vectors; v++) {
                const vec kept = tile_load(old, v, shape, last);
                t->sum[j][v] = is_ragged(shape, v)
                                   ? vec_accumulate_part(t->sum[j][v], beta, kept, last)
                                   : vec_madd(beta, kept, t->sum[j][v]);
            }
        }
    }
    tile_write(t, shape, last, c, ldc);
}

#endif
