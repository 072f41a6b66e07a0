/* Matrix products. */
#ifndef HPCSIM_DGEMM_H
#define HPCSIM_DGEMM_H

#include "base.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef enum hpc_layout {
    HPC_ROW_MAJOR = 101,
    HPC_COL_MAJOR = 102
} hpc_layout; /* as CBLAS */

typedef enum hpc_transpose {
    HPC_NO_TRANS = 111,
    HPC_TRANS = 112,
    HPC_CONJ_TRANS = 113
} hpc_transpose;

/* C = alpha op(A) op(B) + beta C, as cblas_dgemm: op(A) is m by k, op(B) is k by n. C is not read
 * when beta is 0, nor A and B when alpha is 0. C must not overlap A or B. With one kernel on one
 * CPU model, the bits depend on neither the thread count nor the alignment. */
HPC_API hpc_status hpc_dgemm(hpc_layout layout, hpc_transpose trans_a, hpc_transpose trans_b,
                             int64_t m, int64_t n, int64_t k, double alpha, const double *a,
                             int64_t lda, const double *b, int64_t ldb, double beta, double *c,
                             int64_t ldc);

/* count products of one shape, with the bits of hpc_dgemm. Product i uses a + i * stride_a, and so
 * on; strides are in doubles. A stride of 0 shares one A or B. The Cs must not overlap. */
HPC_API hpc_status hpc_dgemm_batch(hpc_layout layout, hpc_transpose trans_a, hpc_transpose trans_b,
                                   int64_t m, int64_t n, int64_t k, double alpha, const double *a,
                                   int64_t lda, int64_t stride_a, const double *b, int64_t ldb,
                                   int64_t stride_b, double beta, double *c, int64_t ldc,
                                   int64_t stride_c, int64_t count);

typedef struct hpc_dgemm_plan hpc_dgemm_plan;

/* Flags for hpc_dgemm_prepare, of which a plan takes one at most.
 *
 * Strassen's method needs fewer multiplications for a large product, and the plain method runs
 * wherever that is faster. Strassen's error is small beside the largest elements, but not beside
 * each one, and an infinity can turn elements into NaN that it has no part in.
 *
 * A portable plan gives each element, on any processor, the bits of this loop: t = beta * c, or 0
 * if beta is 0; then, for l from 0 up, t = fma(alpha * a[i][l], b[l][j], t). It reads A and B even
 * when alpha is 0, unless one of them is NULL. */
enum {
    HPC_DGEMM_STRASSEN = 1,
    HPC_DGEMM_PORTABLE = 2
};

/* A plan for many products with the arguments of hpc_dgemm, on the kernel that this thread uses
 * now. An a or b that is not NULL is packed and kept, so the caller may free it. Without flags the
 * plan gives the bits of hpc_dgemm. */
HPC_API hpc_status hpc_dgemm_prepare(hpc_layout layout, hpc_transpose trans_a,
                                     hpc_transpose trans_b, int64_t m, int64_t n, int64_t k,
                                     double alpha, const double *a, int64_t lda, const double *b,
                                     int64_t ldb, double beta, int64_t ldc, uint32_t flags,
                                     hpc_dgemm_plan **plan);

/* An operand that the plan keeps is ignored here. Many threads may run one plan at once. */
HPC_API hpc_status hpc_dgemm_run(const hpc_dgemm_plan *plan, const double *a, const double *b,
                                 double *c);

/* Frees a plan; NULL is allowed. Cannot fail. */
HPC_API void hpc_dgemm_plan_destroy(hpc_dgemm_plan *plan);

/* The name of kernel number index, counting from 0, slowest first; NULL past the last. The list
 * includes kernels that this CPU cannot run. */
HPC_API const char *hpc_dgemm_kernel_name(int index);

/* The name of the kernel that products from this thread use. Cannot fail. */
HPC_API const char *hpc_dgemm_kernel(void);

/* Chooses the kernel for products from this thread; NULL is automatic.
 * HPC_ERROR_UNAVAILABLE: it needs more than hpc_isa(). */
HPC_API hpc_status hpc_dgemm_set_kernel(const char *name);

#ifdef __cplusplus
}
#endif

#endif
