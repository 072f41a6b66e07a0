/* The drop-in's own duties. netlib.sh runs the reference testers on it. */
#include "support/product.h"

void dgemm_(const char *trans_a, const char *trans_b, const int *m, const int *n, const int *k,
            const double *alpha, const double *a, const int *lda, const double *b, const int *ldb,
            const double *beta, double *c, const int *ldc);
void xerbla_(const char *routine, const int *argument, size_t routine_length);

static int reported;

void xerbla_(const char *routine, const int *argument, size_t routine_length) {
    assert_memory_equal(routine, "DGEMM ", routine_length);
    reported = *argument;
}

static void call_fortran(const char *trans_a, const char *trans_b, const gemm_call *c) {
    dgemm_(trans_a, trans_b, &(int){(int)c->m}, &(int){(int)c->n}, &(int){(int)c->k}, &c->alpha,
           c->a, &(int){(int)c->lda}, c->b, &(int){(int)c->ldb}, &c->beta, c->c,
           &(int){(int)c->ldc});
}

TEST(products_are_computed_without_memory_in_either_case) {
    static const char *const letters[][2] = {{"n", "N"}, {"t", "n"}, {"N", "c"}, {"C", "T"}};
    generator random = 1;
    int64_t allocations = allocations_so_far();
    fail_all_allocations(true);
    for (int kernel = 0; next_kernel(&kernel);)
        for (int form = 0; form < 4; form++) {
            gemm_call call = random_product(&random, form, 190, 130, 450);
            double *before = copy_of(call.c, c_extent(&call));
            call_fortran(letters[form][0], letters[form][1], &call);
            check_product(&call, before);
            free(before);
            free_product(&call);
        }
    fail_all_allocations(false);
    assert_true(allocations_so_far() > allocations);
    assert_int_equal(reported, 0);
}

TEST(bad_arguments_reach_the_hosts_handler) {
    gemm_call call = product_shape(0, 2, 2, 2, 0);
    call_fortran("N", "x", &call);
    assert_int_equal(reported, 2);
    call.ldc = 1;
    call_fortran("N", "N", &call);
    assert_int_equal(reported, 13);
}

RUN_TESTS(CASE(products_are_computed_without_memory_in_either_case),
          CASE(bad_arguments_reach_the_hosts_handler))
