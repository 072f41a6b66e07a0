/* Small products whose A is transposed or out of line: each strip of it is first copied to the
 * stack. */
#ifndef HPC_GEMM_KERNELS_STAGED_H
#define HPC_GEMM_KERNELS_STAGED_H

#include "gemm/kernels/direct.h"
#include "gemm/kernels/pack.h"

enum {
    DEEPEST_STRIP = TALLEST_VECTORS * VEC_WIDTH * GEMM_STAGED_DEPTH,
    STAGE_DOUBLES = DEEPEST_STRIP > GEMM_STACK_DOUBLES ? DEEPEST_STRIP : GEMM_STACK_DOUBLES
};

HPC_NOINLINE static void staged_strips(const gemm_problem *p) {
    _Alignas(CACHE_LINE) double copy[STAGE_DOUBLES];
    const int64_t tall = p->k <= GEMM_SHALLOW_DEPTH && p->m >= GEMM_TALL
                             ? STAGE_DOUBLES / GEMM_WHOLE_TILES / p->k * GEMM_WHOLE_TILES
                             : 0;
    /* Field by field: wide loads of a struct that was just written would stall. */
    gemm_problem plain = {0,    p->n,     p->k,     p->alpha, p->beta, copy,       1,        0,
                          p->b, p->b_row, p->b_col, NULL,     p->ldc,  p->carried, p->chains};
    for (int64_t i = 0; i < p->m; i += plain.m) {
        plain.m = tall ? min64(tall, p->m - i) : next_strip(p->m - i);
        plain.a_col = vectors_in(plain.m) * VEC_WIDTH;
        plain.c = p->c + i;
        for (int64_t row = 0; row < plain.m; row += VEC_WIDTH)
            pack_lanes(rows_of_a(p, NULL), i + row, copy + row, plain.a_col, VEC_WIDTH, 0);
        kernel_direct(&plain);
    }
}

static void kernel_staged(const gemm_problem *p) {
    if (p->m > VEC_WIDTH || p->k > VEC_WIDTH || p->a_row == 1) {
        staged_strips(p);
        return;
    }
    _Alignas(CACHE_LINE) double copy[VEC_WIDTH * VEC_WIDTH];
    pack_transposing(copy, VEC_WIDTH, VEC_WIDTH, rows_of_a(p, NULL), 0);
    kernel_direct(&(gemm_problem){p->m, p->n, p->k, p->alpha, p->beta, copy, 1, VEC_WIDTH, p->b,
                                  p->b_row, p->b_col, p->c, p->ldc, p->carried, p->chains});
}

#endif
