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
    MOST_COLUMNS = 8
};

typedef struct tile {
    vec sum[MOST_COLUMNS][MOST_VECTORS];
} tile;

/* Compile-time constants wherever it is used. */
typedef struct tile_shape {
    int vectors, columns;
    bool ragged; /* the last vector is only partly inside the matrix */
} tile_shape;

/* In assembly, because compilers otherwise shuffle a full register file and end up spilling it. */
HPC_INLINE vec accumulate(vec sum, vec a, vec b) {
#if VEC_HAS_FMA
    __asm__ volatile("vfmadd231pd %2, %1, %0" : "+v"(sum) : "v"(a), "v"(b));
    return sum;
#else
    return vec_madd(a, b, sum);
#endif
}

/* Lanes outside the matrix must raise no flag of their own, as 0 times infinity would. With mask
 * registers they are switched off, and without them they repeat a lane that is inside. */
HPC_INLINE vec accumulate_part(vec sum, vec a, vec b, vpart part) {
#if VEC_HAS_MASKS
    __asm__ volatile("vfmadd231pd %2, %1, %0%{%3%}" : "+v"(sum) : "v"(a), "v"(b), "Yk"(part));
    return sum;
#else
    (void)part;
    return accumulate(sum, a, b);
#endif
}

HPC_INLINE vec scale_part(vec v, vec factor, vpart part) {
#if VEC_HAS_MASKS
    __asm__("vmulpd %1, %0, %0%{%2%}" : "+v"(v) : "v"(factor), "Yk"(part));
    return v;
#else
    (void)part;
    return v * factor;
#endif
}

HPC_INLINE bool is_ragged(tile_shape shape, int64_t v) {
    return shape.ragged && v == shape.vectors - 1;
}

HPC_INLINE void tile_clear(tile *t, tile_shape shape) {
    UNROLL
    for (int j = 0; j < shape.columns; j++) {
        UNROLL
        for (int v = 0; v < shape.vectors; v++)
            t->sum[j][v] = vec_set(0);
    }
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

/* Adds the outer product of a column of A and a row of B, and copies them where asked to. B comes
 * as two halves, so that x86 addressing reaches all its columns from few registers. */
HPC_INLINE void tile_add(tile *t, tile_shape shape, vpart last, const double *a,
                         const double *b_low, const double *b_high, int64_t b_col, double *a_copy,
                         double *b_copy) {
    vec column[MOST_VECTORS];
    UNROLL
    for (int64_t v = 0; v < shape.vectors; v++) {
        column[v] = tile_load(a, v, shape, last);
        if (a_copy)
            vec_store(a_copy + v * VEC_WIDTH, column[v]);
    }
    UNROLL
    for (int j = 0; j < shape.columns; j++) {
        double factor = j < 4 ? b_low[j * b_col] : b_high[(j - 4) * b_col];
        if (b_copy)
            b_copy[j] = factor;
        UNROLL
        for (int v = 0; v < shape.vectors; v++)
            t->sum[j][v] = is_ragged(shape, v)
                               ? accumulate_part(t->sum[j][v], column[v], vec_set(factor), last)
                               : accumulate(t->sum[j][v], column[v], vec_set(factor));
    }
}

HPC_INLINE void tile_write(const tile *t, tile_shape shape, vpart last, double *c, int64_t ldc) {
    UNROLL
    for (int j = 0; j < shape.columns; j++, c += ldc) {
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
    if (bits_of(p->alpha) != bits_of(1.0)) {
        UNROLL
        for (int j = 0; j < shape.columns; j++) {
            UNROLL
            for (int v = 0; v < shape.vectors; v++)
                t->sum[j][v] = is_ragged(shape, v)
                                   ? scale_part(t->sum[j][v], vec_set(p->alpha), last)
                                   : t->sum[j][v] * vec_set(p->alpha);
        }
    }
    if (bits_of(p->beta) << 1 != 0) {
        const double *old = c;
        vec beta = vec_set(p->beta);
        UNROLL
        for (int j = 0; j < shape.columns; j++, old += ldc) {
            UNROLL
            for (int v = 0; v < shape.vectors; v++) {
                const vec kept = tile_load(old, v, shape, last);
                t->sum[j][v] = is_ragged(shape, v) ? accumulate_part(t->sum[j][v], beta, kept, last)
                                                   : vec_madd(beta, kept, t->sum[j][v]);
            }
        }
    }
    tile_write(t, shape, last, c, ldc);
}

#endif
