/* HPC_DGEMM_PORTABLE against the loop that defines it. */
#include "gemm/portable.h"
#include "support/product.h"

#include <math.h>

static int64_t place(const gemm_call *call, hpc_transpose trans, int64_t leading, int64_t row,
                     int64_t column) {
    const bool by_columns = (call->layout == HPC_COL_MAJOR) == (trans == HPC_NO_TRANS);
    return by_columns ? row + column * leading : column + row * leading;
}

static double *plain_loop(const gemm_call *call) {
    double *c = copy_of(call->c, c_extent(call));
    for (int64_t i = 0; i < call->m; i++)
        for (int64_t j = 0; j < call->n; j++) {
            double *element = &c[place(call, HPC_NO_TRANS, call->ldc, i, j)];
            double t = call->beta == 0 ? 0 : call->beta * *element;
            for (int64_t l = 0; l < call->k; l++)
                t = fma(call->alpha * call->a[place(call, call->trans_a, call->lda, i, l)],
                        call->b[place(call, call->trans_b, call->ldb, l, j)], t);
            *element = t;
        }
    return c;
}

/* Bit 0 of `keep` keeps A, and bit 1 B. */
static void assert_portable(const gemm_call *call, int keep, const double *expected) {
    hpc_dgemm_plan *plan = NULL;
    double *c = copy_of(call->c, c_extent(call));
    assert_ok(hpc_dgemm_prepare(call->layout, call->trans_a, call->trans_b, call->m, call->n,
                                call->k, call->alpha, keep & 1 ? call->a : NULL, call->lda,
                                keep & 2 ? call->b : NULL, call->ldb, call->beta, call->ldc,
                                HPC_DGEMM_PORTABLE, &plan));
    assert_ok(hpc_dgemm_run(plan, keep & 1 ? NULL : call->a, keep & 2 ? NULL : call->b, c));
    assert_same_bits(c, expected, c_extent(call));
    hpc_dgemm_plan_destroy(plan);
    free(c);
}

static void check_every_kernel(generator *random, int form, const int64_t *shape, double alpha) {
    gemm_call call = random_product(random, form, shape[0], shape[1], shape[2]);
    call.alpha = alpha;
    double *expected = plain_loop(&call);
    for (int kernel = 0; next_kernel(&kernel);) {
        assert_ok(hpc_set_threads(1 + random_below(random, 3)));
        assert_portable(&call, call.m * call.n * call.k > 0 ? random_below(random, 4) : 0,
                        expected);
    }
    assert_ok(hpc_set_threads(0));
    free(expected);
    free_product(&call);
}

TEST(small_products_have_the_bits_of_the_loop) {
    static const double alphas[] = {1, 1, -0.3, 0};
    generator random = 1;
    for (int trial = 0; trial < 480; trial++) {
        const int most = trial % 3 ? 46 : 9;
        const int64_t shape[] = {random_below(&random, most), random_below(&random, most),
                                 random_below(&random, most)};
        check_every_kernel(&random, trial % 8, shape, alphas[trial / 8 % 4]);
    }
}

TEST(every_method_has_the_bits_of_the_loop) {
    static const int64_t shapes[][3] = {{97, 55, 96},  {205, 197, 41}, {8, 300, 450}, {300, 8, 450},
                                        {700, 1, 300}, {1, 300, 70},   {12, 9, 3000}, {1, 1, 5000},
                                        {200, 110, 2}, {150, 130, 12}, {2100, 3, 30}, {3, 2100, 30},
                                        {70, 55, 530}};
    generator random = 2;
    for (int trial = 0; trial < 8 * HPC_COUNT_OF(shapes); trial++)
        if (!SANITIZED || trial % 3 == 0)
            check_every_kernel(&random, trial % 8, shapes[trial / 8],
                               random_below(&random, 2) ? 1 : 0.7);
}

TEST(neither_the_caches_nor_shared_panels_change_the_bits) {
    generator random = 3;
    gemm_call call = random_product(&random, 0, 230, 210, 300);
    call.alpha = 1;
    double *expected = plain_loop(&call), *before = call.c;
    for (int kernel = 0; next_kernel(&kernel);)
        for (int size = 0; size < 4 && hpc_gemm_kernel()->fuses; size++) {
            processor_info cpu = *hpc_processor();
            cpu.l1_bytes = 8192 << size, cpu.l2_bytes = 65536 << size;
            call.c = copy_of(before, c_extent(&call));
            const gemm_problem p = gemm_chained(problem_of(call));
            const gemm_plan plan = hpc_gemm_plan(hpc_gemm_kernel(), &cpu, &p);
            assert_ok(hpc_set_threads(1 + size));
            assert_true(hpc_gemm_run(&plan, &p));
            assert_same_bits(call.c, expected, c_extent(&call));
            free(call.c);
        }
    assert_ok(hpc_set_threads(0));
    call.c = before;
    free(expected);
    free_product(&call);
}

RUN_TESTS(CASE(small_products_have_the_bits_of_the_loop),
          CASE(every_method_has_the_bits_of_the_loop),
          CASE(neither_the_caches_nor_shared_panels_change_the_bits))
