/* Plans, kept operands and Strassen's method. */
#include "gemm/strassen.h"
#include "support/product.h"

#include <float.h>
#include <pthread.h>

/* Bit 0 of `keep` keeps A, and bit 1 B. What is kept is freed at once. */
static hpc_status prepare(const gemm_call *c, int keep, uint32_t flags, hpc_dgemm_plan **plan) {
    double *a = keep & 1 ? copy_of(c->a, a_extent(c)) : NULL,
           *b = keep & 2 ? copy_of(c->b, b_extent(c)) : NULL;
    const hpc_status status =
        hpc_dgemm_prepare(c->layout, c->trans_a, c->trans_b, c->m, c->n, c->k, c->alpha, a, c->lda,
                          b, c->ldb, c->beta, c->ldc, flags, plan);
    if (a)
        memset(a, 0xFF, (size_t)a_extent(c) * sizeof *a);
    if (b)
        memset(b, 0xFF, (size_t)b_extent(c) * sizeof *b);
    free(a), free(b);
    return status;
}

static void assert_has_the_bits_of_dgemm(gemm_call call, int keep, uint32_t flags) {
    hpc_dgemm_plan *plan = NULL;
    double *c = copy_of(call.c, c_extent(&call));
    assert_ok(prepare(&call, keep, flags, &plan));
    assert_ok(hpc_dgemm_run(plan, keep & 1 ? NULL : call.a, keep & 2 ? NULL : call.b, c));
    assert_ok(run_product(&call));
    assert_same_bits(c, call.c, c_extent(&call));
    hpc_dgemm_plan_destroy(plan);
    free(c);
}

TEST(small_plans_have_the_bits_of_dgemm) {
    generator random = 1;
    for (int kernel = 0; next_kernel(&kernel);)
        for (int trial = 0; trial < 640; trial++) {
            const int most = trial % 3 ? 44 : 9, m = trial == 0 ? 40 : random_below(&random, most),
                      n = trial == 0 ? 40 : random_below(&random, most);
            gemm_call call = random_product(&random, trial % 8, m, n, random_below(&random, most));
            double *before = copy_of(call.c, c_extent(&call));
            assert_has_the_bits_of_dgemm(call, m > 0 && n > 0 && call.k > 0 ? trial / 8 % 4 : 0,
                                         trial % 5 ? 0 : HPC_DGEMM_STRASSEN);
            check_product(&call, before);
            free(before);
            free_product(&call);
        }
}

TEST(large_plans_have_the_bits_of_dgemm) {
    static const int64_t shapes[][3] = {{97, 95, 96},   {230, 201, 410}, {8, 500, 450},
                                        {500, 8, 450},  {900, 30, 200},  {30, 900, 200},
                                        {700, 1, 300},  {3, 500, 70},    {12, 9, 9000},
                                        {50, 45, 2100}, {300, 310, 2}};
    generator random = 2;
    for (int kernel = 0; next_kernel(&kernel);)
        for (int trial = 0; trial < 4 * HPC_COUNT_OF(shapes); trial++) {
            const int64_t *shape = shapes[trial / 4];
            gemm_call call = random_product(&random, trial % 4 + 4 * random_below(&random, 2),
                                            shape[0], shape[1], shape[2]);
            assert_ok(hpc_set_threads(1 + 2 * random_below(&random, 3)));
            assert_has_the_bits_of_dgemm(call, 1 + (trial + trial / 4 + kernel) % 3, 0);
            free_product(&call);
        }
    assert_ok(hpc_set_threads(0));
}

TEST(bad_arguments_are_named) {
    generator random = 3;
    for (int form = 0; form < 8; form += 4) {
        gemm_call call = random_product(&random, form, 4, 5, 6), bad = call;
        double *before = copy_of(call.c, c_extent(&call));
        hpc_dgemm_plan *plan = NULL;
        bad.ldc = 1;
        assert_refused(prepare(&bad, 0, 0, &plan), "ldc is 1");
        assert_refused(prepare(&call, 0, 4, &plan), "flags is 4");
        assert_refused(prepare(&call, 0, HPC_DGEMM_STRASSEN | HPC_DGEMM_PORTABLE, &plan),
                       "not portable");
        assert_refused(prepare(&call, 0, 0, NULL), "plan is NULL");
        assert_null(plan);
        assert_refused(hpc_dgemm_run(NULL, call.a, call.b, call.c), "plan is NULL");
        for (int keep = 0; keep < 3; keep++) {
            assert_ok(prepare(&call, keep, 0, &plan));
            assert_refused(hpc_dgemm_run(plan, NULL, NULL, call.c),
                           keep == 1 ? "b is NULL" : "a is NULL");
            assert_refused(hpc_dgemm_run(plan, call.a, call.b, NULL), "c is NULL");
            hpc_dgemm_plan_destroy(plan);
        }
        assert_same_bits(call.c, before, c_extent(&call));
        free(before);
        free_product(&call);
    }
    hpc_dgemm_plan_destroy(NULL);
}

TEST(a_plan_is_never_half_made) {
    generator random = 4;
    gemm_call call = random_product(&random, 1, 150, 140, 130);
    hpc_dgemm_plan *plan = NULL;
    for (int doomed = 0; doomed < 3; doomed++) {
        fail_allocation(doomed);
        assert_fails(prepare(&call, 3, 0, &plan), HPC_ERROR_MEMORY, "out of memory");
        assert_null(plan);
    }
    fail_allocation(-1);
    free_product(&call);
}

typedef struct user {
    pthread_t thread;
    const hpc_dgemm_plan *plan;
    const double *b;
    double *c;
    hpc_status status;
} user;

static void *use_plan(void *context) {
    user *u = context;
    for (int run = 0; run < 5 && !u->status; run++)
        u->status = hpc_dgemm_run(u->plan, NULL, u->b, u->c);
    return NULL;
}

TEST(eight_threads_share_one_plan) {
    generator random = 5;
    gemm_call call = random_product(&random, 2, 210, 200, 120);
    hpc_dgemm_plan *plan = NULL;
    user users[8];
    assert_ok(prepare(&call, 1, 0, &plan));
    for (int t = 0; t < 8; t++) {
        users[t] = (user){0, plan, call.b, copy_of(call.c, c_extent(&call)), HPC_OK};
        assert_int_equal(pthread_create(&users[t].thread, NULL, use_plan, &users[t]), 0);
    }
    for (int run = 0; run < 5; run++)
        assert_ok(run_product(&call));
    for (int t = 0; t < 8; t++) {
        assert_int_equal(pthread_join(users[t].thread, NULL), 0);
        assert_ok(users[t].status);
        assert_same_bits(users[t].c, call.c, c_extent(&call));
        free(users[t].c);
    }
    hpc_dgemm_plan_destroy(plan);
    free_product(&call);
}

static void make_whole(const double *values, int64_t count) {
    for (int64_t i = 0; i < count; i++)
        ((double *)values)[i] = rint(9 * values[i]);
}

/* On small whole numbers every sum is exact, so any wrong term shows. */
TEST(strassen_is_exact_on_whole_numbers) {
    generator random = 6;
    for (int kernel = 0; next_kernel(&kernel);)
        for (int trial = 0; trial < 24; trial++) {
            const int most = trial % 4 ? 40 : 130;
            gemm_call call =
                random_product(&random, trial % 8, 8 + random_below(&random, most),
                               8 + random_below(&random, most), 8 + random_below(&random, most));
            make_whole(call.a, a_extent(&call)), make_whole(call.b, b_extent(&call)),
                make_whole(call.c, c_extent(&call));
            gemm_problem p = problem_of(call);
            p.c = copy_of(call.c, c_extent(&call));
            assert_true(hpc_strassen_run(hpc_gemm_kernel(), &p, 1 + trial / 8));
            assert_ok(run_product(&call));
            for (int64_t i = 0; i < c_extent(&call); i++)
                assert_close(p.c[i], call.c[i], 0);
            free(p.c);
            free_product(&call);
        }
}

TEST(strassen_has_a_small_error_and_the_same_bits_on_any_threads) {
    generator random = 7;
    gemm_call call = random_product(&random, 2, 451, 423, 305);
    call.beta = 0;
    gemm_problem p = problem_of(call);
    double *results[2];
    for (int run = 0; run < 2; run++) {
        p.c = results[run] = copy_of(call.c, c_extent(&call));
        p.c[0] = NAN;
        assert_ok(hpc_set_threads(run ? 64 : 1));
        assert_true(hpc_strassen_run(hpc_gemm_kernel(), &p, 1));
    }
    assert_ok(hpc_set_threads(0));
    assert_same_bits(results[0], results[1], c_extent(&call));
    assert_ok(run_product(&call));
    for (int64_t i = 0; i < c_extent(&call); i++)
        assert_close(p.c[i], call.c[i], 4 * (double)call.k * DBL_EPSILON);
    free(results[0]), free(results[1]);
    free_product(&call);
}

/* An infinity in A(0, 0) belongs to row 0 of C alone. */
TEST(the_flag_chooses_strassen_only_for_large_products) {
    if (SANITIZED)
        skip();
    enum {
        N = STRASSEN_LEAST_SIDE
    };

    generator random = 8;
    for (int64_t k = 50; k <= N; k += N - 50) {
        gemm_call call = product_shape(0, N, N, k, 0);
        double *a = random_doubles(&random, a_extent(&call), 1, 2);
        call.a = a, call.b = random_doubles(&random, b_extent(&call), 1, 2),
        call.c = new_doubles(c_extent(&call));
        a[0] = INFINITY;
        hpc_dgemm_plan *plan = NULL;
        assert_ok(prepare(&call, 2, HPC_DGEMM_STRASSEN, &plan));
        assert_ok(hpc_dgemm_run(plan, a, NULL, call.c));
        assert_int_equal(isnan(call.c[N / 2 + N / 2 * N]) != 0, k == N);
        double expected = 0;
        for (int64_t p = 0; p < k; p++)
            expected += a[1 + p * N] * call.b[p + k];
        assert_close(call.c[1 + N], expected, 1e-9);
        hpc_dgemm_plan_destroy(plan);
        free_product(&call);
    }
}

RUN_TESTS(CASE(small_plans_have_the_bits_of_dgemm), CASE(large_plans_have_the_bits_of_dgemm),
          CASE(bad_arguments_are_named), CASE(a_plan_is_never_half_made),
          CASE(eight_threads_share_one_plan), CASE(strassen_is_exact_on_whole_numbers),
          CASE(strassen_has_a_small_error_and_the_same_bits_on_any_threads),
          CASE(the_flag_chooses_strassen_only_for_large_products))
