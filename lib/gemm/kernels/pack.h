/* Packing on its own, for the panels that cannot be filled while they are multiplied. */
#ifndef HPC_GEMM_KERNELS_PACK_H
#define HPC_GEMM_KERNELS_PACK_H

#include "gemm/kernels/tile.h"
#include "simd/transpose.h"

HPC_INLINE vec load_lanes(const double *from, int64_t lanes) {
    return lanes == VEC_WIDTH ? vec_load(from) : vec_load_part(from, vec_part(lanes));
}

/* Also fetches what lies `ahead`, unless that is 0. */
HPC_INLINE vec load_terms(const double *from, int64_t lanes, const gemm_terms *terms,
                          int64_t ahead) {
    vec sum = vec_set(0);
    for (int t = 0; t < (terms ? terms->count : 1); t++) {
        const double *term = terms ? from + terms->offset[t] : from;
        if (ahead)
            __builtin_prefetch(term + ahead, 0, 2);
        sum = terms ? vec_madd(vec_set(terms->sign[t]), load_lanes(term, lanes), sum)
                    : load_lanes(term, lanes);
    }
    return sum;
}

HPC_INLINE void store_lanes(double *to, int64_t lanes, vec v) {
    if (lanes == VEC_WIDTH)
        vec_store(to, v);
    else
        vec_store_part(to, vec_part(lanes), v);
}

/* At most a vector's worth of lines, each contiguous along k, into `lanes` places of each row of a
 * panel. */
HPC_INLINE void pack_transposing(double *panel, int64_t height, int64_t lanes, gemm_lines in,
                                 int64_t ahead) {
    vec block[VEC_WIDTH];
    int64_t p = 0;
    for (; p + VEC_WIDTH <= in.k; p += VEC_WIDTH) {
        UNROLL
        for (int64_t i = 0; i < VEC_WIDTH; i++)
            block[i] = i < in.count
                           ? load_terms(in.from + i * in.across + p, VEC_WIDTH, in.terms, ahead)
                           : vec_set(0);
        vec_transpose(block);
        UNROLL
        for (int64_t i = 0; i < VEC_WIDTH; i++)
            store_lanes(panel + (p + i) * height, lanes, block[i]);
    }
    if (p == in.k)
        return;
    UNROLL
    for (int64_t i = 0; i < VEC_WIDTH; i++)
        block[i] = i < in.count ? load_terms(in.from + i * in.across + p, in.k - p, in.terms, 0)
                                : vec_set(0);
    vec_transpose(block);
    UNROLL
    for (int64_t i = 0; i < VEC_WIDTH - 1; i++)
        if (p + i < in.k)
            store_lanes(panel + (p + i) * height, lanes, block[i]);
}

/* Lines from number i on, as many as there are of `lanes`. */
HPC_INLINE void pack_lanes(gemm_lines in, int64_t i, double *to, int64_t height, int64_t lanes,
                           int64_t ahead) {
    in.from += i * in.across;
    in.count = clamp64(in.count - i, 0, lanes);
    if (in.across == 1)
        for (int64_t at = 0; at < in.k; at++)
            store_lanes(to + at * height, lanes,
                        load_terms(in.from + at * in.along, in.count, in.terms, 0));
    else if (in.count == lanes)
        pack_transposing(to, height, lanes,
                         (gemm_lines){in.from, lanes, in.across, in.k, 1, in.terms}, ahead);
    else
        pack_transposing(to, height, lanes, in, 0);
}

/* Lines that lie side by side are read across all whole panels at once, in long runs. */
HPC_INLINE int64_t pack_across(gemm_lines in, double *panels, int64_t height) {
    enum {
        RUN = 240,
        ROWS_AHEAD = 4
    };
    const int64_t whole = in.count / height * height;
    for (int64_t first = 0; first < whole; first += RUN)
        for (int64_t at = 0, end = min64(whole, first + RUN); at < in.k; at++)
            for (int64_t i = first; i < end; i += height) {
                UNROLL
                for (int64_t v = 0; v < height; v += VEC_WIDTH) {
                    const int64_t lanes = min64(height - v, VEC_WIDTH);
                    store_lanes(panels + i * in.k + at * height + v, lanes,
                                load_terms(in.from + at * in.along + i + v, lanes, in.terms,
                                           v % LINE_DOUBLES ? 0 : ROWS_AHEAD * in.along));
                }
            }
    return whole;
}

HPC_INLINE void pack_panels(gemm_lines in, double *panels, int64_t height) {
    for (int64_t i = in.across == 1 ? pack_across(in, panels, height) : 0; i < in.count;
         i += height) {
        UNROLL
        for (int64_t v = 0; v < height; v += VEC_WIDTH)
            if (i + v < in.count)
                pack_lanes(in, i + v, panels + i * in.k + v, height, min64(height - v, VEC_WIDTH),
                           min64(height - v, VEC_WIDTH) * in.across);
    }
}

HPC_INLINE void pack_lines(gemm_lines in, double *panels, int64_t height) {
    if (in.terms)
        pack_panels(in, panels, height);
    else
        pack_panels((gemm_lines){in.from, in.count, in.across, in.k, in.along, NULL}, panels,
                    height);
}

static void kernel_add_transposed(const gemm_problem *p, const double *sums, int64_t stride) {
    const int64_t m = p->m, n = p->n, ldc = p->ldc;
    const bool reads_c = p->beta != 0;
    const vec beta = vec_set(p->beta);
    for (int64_t i = 0; i < m; i += VEC_WIDTH)
        for (int64_t j = 0; j < n; j += VEC_WIDTH) {
            const int64_t rows = min64(m - i, VEC_WIDTH), columns = min64(n - j, VEC_WIDTH);
            double *c = p->c + i + j * ldc;
            vec block[VEC_WIDTH];
            UNROLL
            for (int64_t k = 0; k < VEC_WIDTH; k++)
                block[k] = k < rows ? load_lanes(sums + (i + k) * stride + j, columns) : vec_set(0);
            vec_transpose(block);
            const vec factor = rows < VEC_WIDTH ? load_lanes((const double *)&beta, rows) : beta;
            UNROLL
            for (int64_t k = 0; k < VEC_WIDTH; k++)
                if (reads_c && k < columns)
                    block[k] = vec_madd(factor, load_lanes(c + k * ldc, rows), block[k]);
            UNROLL
            for (int64_t k = 0; k < VEC_WIDTH; k++)
                if (k < columns)
                    store_lanes(c + k * ldc, rows, block[k]);
        }
}

static void kernel_pack_a(const gemm_lines *rows, double *panels) {
    pack_lines(*rows, panels, MR);
}

static void kernel_pack_b(const gemm_lines *columns, double *panels) {
    pack_lines(*columns, panels, NR);
}

#endif
