#include "support/product.h"

#include <float.h>

gemm_call product_shape(int form, int64_t m, int64_t n, int64_t k, int64_t padding) {
    gemm_call call = {.layout = form & 4 ? HPC_ROW_MAJOR : HPC_COL_MAJOR,
                      .trans_a = form & 1 ? HPC_TRANS : HPC_NO_TRANS,
                      .trans_b = form & 2 ? HPC_CONJ_TRANS : HPC_NO_TRANS,
                      .m = m,
                      .n = n,
                      .k = k,
                      .alpha = 1};
    bool by_rows = form & 4;
    call.lda = max64(1, by_rows == (bool)(form & 1) ? m : k) + padding;
    call.ldb = max64(1, by_rows == (bool)(form & 2) ? k : n) + padding;
    call.ldc = max64(1, by_rows ? n : m) + padding;
    return call;
}

static int64_t place(const gemm_call *call, hpc_transpose trans, int64_t leading, int64_t row,
                     int64_t column) {
    bool by_columns = (call->layout == HPC_COL_MAJOR) == (trans == HPC_NO_TRANS);
    return by_columns ? row + column * leading : row * leading + column;
}

int64_t a_extent(const gemm_call *call) {
    return max64(0, place(call, call->trans_a, call->lda, call->m - 1, call->k - 1) + 1);
}

int64_t b_extent(const gemm_call *call) {
    return max64(0, place(call, call->trans_b, call->ldb, call->k - 1, call->n - 1) + 1);
}

int64_t c_extent(const gemm_call *call) {
    return max64(0, place(call, HPC_NO_TRANS, call->ldc, call->m - 1, call->n - 1) + 1);
}

gemm_call random_product(generator *random, int form, int64_t m, int64_t n, int64_t k) {
    static const double factors[] = {1, 1, -0.75, 0};
    gemm_call call = product_shape(form, m, n, k, 3 * (int64_t)random_below(random, 2));
    call.alpha = factors[random_below(random, 3)];
    call.beta = factors[random_below(random, 4)];
    call.a = random_doubles(random, a_extent(&call), -1, 1);
    call.b = random_doubles(random, b_extent(&call), -1, 1);
    call.c = random_doubles(random, c_extent(&call), -1, 1);
    return call;
}

void free_product(gemm_call *call) {
    free((void *)call->a);
    free((void *)call->b);
    free(call->c);
}

hpc_status run_product(const gemm_call *c) {
    return hpc_dgemm(c->layout, c->trans_a, c->trans_b, c->m, c->n, c->k, c->alpha, c->a, c->lda,
                     c->b, c->ldb, c->beta, c->c, c->ldc);
}

void check_product(const gemm_call *call, const double *before) {
    double *gaps = copy_of(before, c_extent(call));
    for (int64_t i = 0; i < call->m; i++)
        for (int64_t j = 0; j < call->n; j++) {
            double sum = 0, magnitude = 1;
            for (int64_t p = 0; p < call->k && call->alpha != 0; p++) {
                double term = call->a[place(call, call->trans_a, call->lda, i, p)] *
                              call->b[place(call, call->trans_b, call->ldb, p, j)];
                sum += term;
                magnitude += fabs(term);
            }
            int64_t at = place(call, HPC_NO_TRANS, call->ldc, i, j);
            double kept = call->beta == 0 ? 0 : call->beta * before[at];
            assert_close(call->c[at], call->alpha * sum + kept, 16 * DBL_EPSILON * magnitude);
            gaps[at] = call->c[at];
        }
    assert_memory_equal(call->c, gaps, (size_t)c_extent(call) * sizeof *gaps);
    free(gaps);
}

bool next_kernel(int *index) {
    for (const char *name = NULL; (name = hpc_dgemm_kernel_name((*index)++)) != NULL;)
        if (hpc_dgemm_set_kernel(name) == HPC_OK)
            return true;
    assert_ok(hpc_dgemm_set_kernel(NULL));
    return false;
}
