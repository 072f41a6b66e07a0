/* libhpcsim-blas: dgemm_ and cblas_dgemm, with 32-bit integers, for programs written for BLAS. */
#include "gemm/call.h"

#include <stdio.h>

/* The host's error handlers, if it has any. */
extern void xerbla_(const char *routine, const int *argument, size_t routine_length)
    __attribute__((weak));
extern void cblas_xerbla(int argument, const char *routine, const char *format, ...)
    __attribute__((weak));
/* Netlib's handler renumbers the arguments of a row-major call while this is set. */
extern int RowMajorStrg __attribute__((weak));

HPC_API void dgemm_(const char *trans_a, const char *trans_b, const int *m, const int *n,
                    const int *k, const double *alpha, const double *a, const int *lda,
                    const double *b, const int *ldb, const double *beta, double *c, const int *ldc);
HPC_API void cblas_dgemm(hpc_layout layout, hpc_transpose trans_a, hpc_transpose trans_b, int m,
                         int n, int k, double alpha, const double *a, int lda, const double *b,
                         int ldb, double beta, double *c, int ldc);

HPC_INLINE hpc_transpose transpose_named(char letter) {
    switch (letter | ('a' - 'A')) {
    case 'n':
        return HPC_NO_TRANS;
    case 't':
    case 'c':
        return HPC_TRANS;
    default:
        return (hpc_transpose)0;
    }
}

/* The caller sees no status, so without a workspace the product is computed more slowly. */
HPC_INLINE void multiply_regardless(gemm_call call) {
    gemm_problem p = problem_of(call);
    if (HPC_RARELY(!gemm_multiply(&p))) {
        gemm_plan plan = hpc_gemm_plan_on_stack(hpc_gemm_kernel(), &p);
        hpc_gemm_run_alone(&plan, &p, NULL);
    }
}

/* Fortran has no layout argument, so its numbers are one lower. */
static void report_to_fortran(gemm_argument bad) {
    int number = (int)bad - 1;
    if (xerbla_)
        xerbla_("DGEMM ", &number, 6);
    else /* BLAS has no other way to tell, and a linker drops a handler that nothing needs. */
        (void)fprintf(stderr, " ** On entry to DGEMM  parameter number %2d had an illegal value\n",
                      number);
}

/* The reference checks a row-major call as the column-major call that it becomes. */
static void report_to_c(gemm_call call, gemm_argument bad) {
    gemm_call swapped = as_column_major(call);
    bool row_major = call.layout == HPC_ROW_MAJOR;
    gemm_argument as_swapped = bad > GEMM_TRANS_B ? first_bad_argument(&swapped) : bad;
    if (!cblas_xerbla) {
        report_to_fortran(as_swapped);
    } else if (&RowMajorStrg) {
        int before = RowMajorStrg;
        RowMajorStrg = row_major;
        cblas_xerbla((int)as_swapped, "cblas_dgemm", "");
        RowMajorStrg = before;
    } else {
        cblas_xerbla((int)bad, "cblas_dgemm", "");
    }
}

void dgemm_(const char *trans_a, const char *trans_b, const int *m, const int *n, const int *k,
            const double *alpha, const double *a, const int *lda, const double *b, const int *ldb,
            const double *beta, double *c, const int *ldc) {
    gemm_call call = {HPC_COL_MAJOR,
                      transpose_named(*trans_a),
                      transpose_named(*trans_b),
                      *m,
                      *n,
                      *k,
                      *alpha,
                      a,
                      *lda,
                      b,
                      *ldb,
                      *beta,
                      c,
                      *ldc};
    gemm_argument bad = first_bad_argument(&call);
    if (HPC_RARELY(bad))
        report_to_fortran(bad);
    else
        multiply_regardless(call);
}

void cblas_dgemm(hpc_layout layout, hpc_transpose trans_a, hpc_transpose trans_b, int m, int n,
                 int k, double alpha, const double *a, int lda, const double *b, int ldb,
                 double beta, double *c, int ldc) {
    gemm_call call = {layout, trans_a, trans_b, m, n, k, alpha, a, lda, b, ldb, beta, c, ldc};
    gemm_argument bad = first_bad_argument(&call);
    if (HPC_RARELY(bad))
        report_to_c(call, bad);
    else
        multiply_regardless(call);
}
