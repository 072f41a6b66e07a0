/* Tiny products with a transposed A. */
#ifndef HPC_GEMM_KERNELS_TINY_H
#define HPC_GEMM_KERNELS_TINY_H

#include "gemm/kernels/direct.h"
#include "gemm/kernels/pack.h"

static void kernel_tiny(const gemm_problem *p) {
    _Alignas(CACHE_LINE) double copy[GEMM_TINY * GEMM_TINY];
    int64_t i = 0;
    for (; i + VEC_WIDTH <= p->m; i += VEC_WIDTH)
        pack_transposing(copy + i, GEMM_TINY, p->a + i * p->a_row, p->a_row, VEC_WIDTH, p->k);
    if (i < p->m)
        pack_transposing(copy + i, GEMM_TINY, p->a + i * p->a_row, p->a_row, p->m - i, p->k);
    /* Field by field: wide loads of a struct that was just written would stall. */
    gemm_problem plain = {p->m, p->n, p->k, p->alpha, p->beta, copy, 1, GEMM_TINY, p->b,
                          p->b_row, p->b_col, p->c, p->ldc};
    kernel_direct(&plain);
}

#endif
