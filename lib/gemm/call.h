/* From the arguments of a BLAS call to a finished product. Inline, because for tiny products this
 * is most of the work. */
#ifndef HPC_GEMM_CALL_H
#define HPC_GEMM_CALL_H

#include "gemm/driver.h"

#include <hpcsim.h>

typedef struct gemm_call {
    hpc_layout layout;
    hpc_transpose trans_a, trans_b;
    int64_t m, n, k;
    double alpha;
    const double *a;
    int64_t lda;
    const double *b;
    int64_t ldb;
    double beta;
    double *c;
    int64_t ldc;
} gemm_call;

/* Numbered by their place in cblas_dgemm. */
typedef enum gemm_argument {
    GEMM_ALL_GOOD = 0,
    GEMM_LAYOUT = 1,
    GEMM_TRANS_A = 2,
    GEMM_TRANS_B = 3,
    GEMM_M = 4,
    GEMM_N = 5,
    GEMM_K = 6,
    GEMM_A = 8,
    GEMM_LDA = 9,
    GEMM_B = 10,
    GEMM_LDB = 11,
    GEMM_C = 13,
    GEMM_LDC = 14
} gemm_argument;

/* The least leading dimension of a matrix that is rows by columns once transposed. */
HPC_INLINE int64_t least_leading(hpc_layout layout, hpc_transpose trans, int64_t rows,
                                 int64_t columns) {
    return max64(1, (layout == HPC_COL_MAJOR) == (trans == HPC_NO_TRANS) ? rows : columns);
}

HPC_INLINE bool is_transpose(hpc_transpose trans) {
    return (unsigned)trans - HPC_NO_TRANS <= HPC_CONJ_TRANS - HPC_NO_TRANS;
}

HPC_INLINE gemm_argument first_bad_argument(const gemm_call *call) {
    if (HPC_RARELY(call->layout != HPC_COL_MAJOR && call->layout != HPC_ROW_MAJOR))
        return GEMM_LAYOUT;
    if (HPC_RARELY(!is_transpose(call->trans_a)))
        return GEMM_TRANS_A;
    if (HPC_RARELY(!is_transpose(call->trans_b)))
        return GEMM_TRANS_B;
    if (HPC_RARELY((call->m | call->n | call->k) < 0))
        return call->m < 0 ? GEMM_M : call->n < 0 ? GEMM_N : GEMM_K;
    if (HPC_RARELY(call->lda < least_leading(call->layout, call->trans_a, call->m, call->k)))
        return GEMM_LDA;
    if (HPC_RARELY(call->ldb < least_leading(call->layout, call->trans_b, call->k, call->n)))
        return GEMM_LDB;
    if (HPC_RARELY(call->ldc < least_leading(call->layout, HPC_NO_TRANS, call->m, call->n)))
        return GEMM_LDC;
    if (HPC_RARELY(!call->a || !call->b || !call->c) && call->m > 0 && call->n > 0) {
        if (call->k > 0 && call->alpha != 0 && !(call->a && call->b))
            return call->a ? GEMM_B : GEMM_A;
        return call->c ? GEMM_ALL_GOOD : GEMM_C;
    }
    return GEMM_ALL_GOOD;
}

/* These record a message, and give HPC_ERROR_ARGUMENT. */
__attribute__((cold)) hpc_status hpc_gemm_refuse(const char *function, gemm_call c);
__attribute__((cold)) hpc_status hpc_gemm_too_small(const char *function, const char *name,
                                                    int64_t value, int64_t least);

/* A row-major product is the column-major product of the transposes, in reverse order. */
HPC_INLINE gemm_call as_column_major(gemm_call c) {
    if (c.layout == HPC_COL_MAJOR)
        return c;
    return (gemm_call){HPC_COL_MAJOR, c.trans_b, c.trans_a, c.n,   c.m,    c.k, c.alpha,
                       c.b,           c.ldb,     c.a,       c.lda, c.beta, c.c, c.ldc};
}

HPC_INLINE gemm_problem problem_of(gemm_call given) {
    gemm_call c = as_column_major(given);
    bool a_plain = c.trans_a == HPC_NO_TRANS, b_plain = c.trans_b == HPC_NO_TRANS;
    return (gemm_problem){
        .m = c.m,
        .n = c.n,
        .k = c.k,
        .alpha = c.alpha,
        .beta = c.beta,
        .a = c.a,
        .a_row = a_plain ? 1 : c.lda,
        .a_col = a_plain ? c.lda : 1,
        .b = c.b,
        .b_row = b_plain ? 1 : c.ldb,
        .b_col = b_plain ? c.ldb : 1,
        .c = c.c,
        .ldc = c.ldc,
    };
}

HPC_INLINE bool has_no_terms(const gemm_problem *p) {
    return p->m == 0 || p->n == 0 || p->k == 0 || bits_of(p->alpha) << 1 == 0;
}

/* Too small to be worth a plan. */
HPC_INLINE bool is_tiny(const gemm_problem *p) {
    enum {
        TINY = 40
    };
    return p->m <= TINY && p->n <= TINY && p->k <= TINY;
}

/* A load must wait long for a masked store, so rows that fit half a vector get such vectors. */
HPC_INLINE const gemm_kernel *kernel_for_tiny(const gemm_kernel *kernel, const gemm_problem *p) {
    return 2 * p->m <= kernel->width && kernel->narrower ? kernel->narrower : kernel;
}

HPC_INLINE void multiply_tiny(const gemm_kernel *kernel, const gemm_problem *p) {
    kernel = kernel_for_tiny(kernel, p);
    if (p->a_row == 1)
        kernel->direct(p);
    else
        kernel->staged(p);
}

/* False, with C untouched, if there is no memory for the workspace. */
HPC_INLINE bool gemm_multiply(const gemm_problem *p) {
    if (HPC_RARELY(has_no_terms(p))) {
        hpc_gemm_scale(p);
    } else if (is_tiny(p)) {
        multiply_tiny(hpc_gemm_kernel(), p);
    } else {
        gemm_plan plan = hpc_gemm_plan(hpc_gemm_kernel(), hpc_processor(), p);
        return hpc_gemm_run(&plan, p);
    }
    return true;
}

#endif
