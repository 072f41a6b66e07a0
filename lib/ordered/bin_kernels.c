/* Compiled once per instruction set. */
#include "neighbours/locate.h"
#include "ordered/scan.h"
#include "simd/transpose.h"

/* Lanes are reduced one by one, so that a row's cell does not depend on the rows beside it. */
HPC_NOINLINE static void locate_far(const grid *g, const double *rows, uint32_t *key) {
    for (int64_t lane = 0; lane < VEC_WIDTH; lane++) {
        vec x[3] = {0};
        for (int c = 0; c < g->dim; c++)
            x[c] = vec_set(rows[lane * row_width(g->dim) + c]);
        uint32_t found[VEC_WIDTH];
        vec_truncate(g->dim == 2 ? cell_of(2, g, x, is_far(2, g, x))
                                 : cell_of(3, g, x, is_far(3, g, x)),
                     found);
        key[lane] = found[0];
    }
}

HPC_INLINE void locate_rows(int dim, const grid *given, const double *rows, int64_t count,
                            uint32_t *key) {
    const grid g = *given;
    for (int64_t row = 0; row < count; row += VEC_WIDTH) {
        vec x[WIDEST_ROW];
        __builtin_prefetch(rows + (row + 256) * row_width(dim));
        __builtin_prefetch(rows + (row + 256) * row_width(dim) + LINE_DOUBLES);
        vec_load_rows(rows + row * row_width(dim), row_width(dim), x);
        if (HPC_RARELY(is_far(dim, &g, x)))
            locate_far(given, rows + row * row_width(dim), key + row);
        else
            vec_truncate(cell_of(dim, &g, x, false), key + row);
    }
}

static void locate(const grid *g, const double *x, int64_t count, uint32_t *key) {
    if (g->dim == 2)
        locate_rows(2, g, x, count, key);
    else
        locate_rows(3, g, x, count, key);
}

/* Adding this leaves a rounded number in the low bits. Returns the largest coordinate. */
HPC_INLINE double quantise_rows(int dim, bool far, const grid *g, const double *rows, int64_t count,
                                uint32_t *xy, uint32_t *z) {
    const vec whole = vec_set(0x1.8p52);
    vec largest = vec_set(0), scale[3];
    UNROLL
    for (int c = 0; c < dim; c++)
        scale[c] = vec_set(65536 / g->fine_period[c]);
    for (int64_t row = 0; row < count; row += VEC_WIDTH) {
        vec x[WIDEST_ROW], size = vec_set(0);
        vec_load_rows(rows + row * row_width(dim), row_width(dim), x);
        UNROLL
        for (int c = 0; c < dim; c++) {
            size = c == 0 ? vec_abs(x[c]) : vec_max(size, vec_abs(x[c]));
            x[c] = vec_madd(far ? reduce_exactly(x[c], g->fine_period[c]) : x[c], scale[c], whole);
        }
        largest = vec_max(size, largest);
        shorts_store(xy + row, x[0], x[1]);
        if (dim == 3)
            shorts_store(z + row, x[2], whole);
    }
    return vec_largest(largest);
}

HPC_INLINE void quantise_blocks(int dim, const grid *g, const double *x, int64_t count,
                                uint32_t *xy, uint32_t *z) {
    enum {
        BLOCK = 512
    };
    for (int64_t row = 0; row < count; row += BLOCK) {
        const double *rows = x + row * row_width(dim);
        if (HPC_RARELY(quantise_rows(dim, false, g, rows, min64(BLOCK, count - row), xy + row,
                                     z + row) > g->exact_beyond))
            quantise_rows(dim, true, g, rows, min64(BLOCK, count - row), xy + row, z + row);
    }
}

static void quantise(const grid *g, const double *x, int64_t count, uint32_t *xy, uint32_t *z) {
    if (g->dim == 2)
        quantise_blocks(2, g, x, count, xy, z);
    else
        quantise_blocks(3, g, x, count, xy, z);
}

HPC_INLINE int64_t scan_around(int dim, const bins *b, const surroundings *around, int64_t particle,
                               uint32_t *found) {
    const fine_view fine = fine_view_of(b);
    const words self[2] = {words_set(fine.word[0][particle]),
                           words_set(fine.word[dim - 2][particle])};
    enum {
        BLOCK = 64
    };
    uint32_t *to = found;
    for (int run = 0, runs = around->runs; run < runs; run++)
        for (int64_t first = around->begin[run], end = around->end[run]; first < end;
             first += BLOCK) {
            const int64_t count = min64(BLOCK, end - first);
            uint64_t near = 0;
            for (int64_t at = 0; at < count; at += LANES)
                near |= (uint64_t)words_below(fine_gap2(dim, true, &fine, self, first + at),
                                              words_set(FINE_LIMIT2))
                        << at;
            to = append_set_bits(to, near & UINT64_MAX >> (BLOCK - count), (uint32_t)first);
        }
    return to - found;
}

static int64_t near(const bins *b, const surroundings *around, int64_t particle, uint32_t *found) {
    return b->grid.dim == 2 ? scan_around(2, b, around, particle, found)
                            : scan_around(3, b, around, particle, found);
}

const bin_kernels PER_ISA(hpc_bin_kernels) = {locate, quantise, near};
