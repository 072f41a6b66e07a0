/* Every kernel against the plain loops. */
#include "support/product.h"

#include <fenv.h>
#include <sys/mman.h>
#include <unistd.h>

/* Between them these reach every method, and several blocks along each dimension. */
static const int64_t shapes[][3] = {
    {33, 33, 33},   {64, 64, 64},  {97, 95, 96},   {130, 70, 410}, {450, 41, 400}, {1, 1, 9000},
    {700, 1, 300},  {1, 700, 300}, {3, 500, 700},  {500, 3, 700},  {12, 9, 3000},  {300, 310, 2},
    {5000, 13, 20}, {20, 900, 90}, {50, 8300, 12}, {60, 200, 150}, {4200, 20, 9},  {24, 23, 9001},
    {7, 301, 7},    {13, 259, 15}, {16, 264, 9},   {8, 256, 3},    {75, 60, 530}};

static void run_and_check(gemm_call *call) {
    double *before = copy_of(call->c, c_extent(call));
    assert_ok(run_product(call));
    check_product(call, before);
    free(before);
}

TEST(small_shapes_match_the_plain_loops) {
    generator random = 1;
    for (int kernel = 0; next_kernel(&kernel);)
        for (int trial = 0; trial < (SANITIZED ? 400 : 1200); trial++) {
            int most = trial % 3 ? 12 : 70;
            int m = 1 + random_below(&random, most), n = 1 + random_below(&random, most);
            gemm_call call =
                random_product(&random, trial % 8, m, n, 1 + random_below(&random, 70));
            run_and_check(&call);
            free_product(&call);
        }
}

TEST(large_shapes_match_the_plain_loops) {
    generator random = 2;
    for (int kernel = 0; next_kernel(&kernel);)
        for (int s = 0; s < HPC_COUNT_OF(shapes); s++)
            for (int form = 0; form < 4; form++) {
                gemm_call call =
                    random_product(&random, form, shapes[s][0], shapes[s][1], shapes[s][2]);
                run_and_check(&call);
                free_product(&call);
            }
}

static void check_threads_and_alignment(generator *random, int form, const int64_t *shape) {
    static const int teams[] = {2, 3, 7, 64};
    gemm_call call = random_product(random, form, shape[0], shape[1], shape[2]);
    int64_t size = c_extent(&call);
    double *before = copy_of(call.c, size), *shifted = new_doubles(size + 8);
    double *shifted_a = new_doubles(a_extent(&call) + 8);
    assert_ok(hpc_set_threads(1));
    assert_ok(run_product(&call));
    for (int t = 0; t < HPC_COUNT_OF(teams); t++) {
        gemm_call again = call;
        again.c = memcpy(shifted + t + 1, before, (size_t)size * sizeof *before);
        again.a = memcpy(shifted_a + t, call.a, (size_t)a_extent(&call) * sizeof *before);
        assert_ok(hpc_set_threads(teams[t]));
        assert_ok(run_product(&again));
        assert_same_bits(again.c, call.c, size);
    }
    assert_ok(hpc_set_threads(0));
    free(before), free(shifted), free(shifted_a);
    free_product(&call);
}

TEST(bits_depend_on_neither_threads_nor_alignment) {
    static const int64_t large[][3] = {
        {331, 320, 420}, {900, 60, 400},  {30, 2000, 200},  {2000, 2, 600},  {2, 2000, 600},
        {16, 16, 20000}, {25, 31, 70001}, {200, 2300, 400}, {28, 3500, 512}, {701, 301, 3},
        {403, 400, 7},   {13, 3001, 90},  {3001, 13, 90},   {230, 200, 170}, {11, 20001, 9}};
    generator random = 3;
    /* Under the sanitizers, the kernels share out the shapes. */
    for (int kernel = 0, stride = SANITIZED ? 4 : 1; next_kernel(&kernel);)
        for (int s = kernel % stride; s < HPC_COUNT_OF(large); s += stride)
            for (int form = kernel % 2; form < 4; form += 2)
                check_threads_and_alignment(&random, form ^ (s & 1), large[s]);
}

static void fill(const double *values, int64_t count, double value) {
    for (int64_t i = 0; i < count; i++)
        ((double *)values)[i] = value;
}

TEST(operands_with_a_zero_factor_are_not_read) {
    generator random = 4;
    for (int kernel = 0; next_kernel(&kernel);)
        for (int s = 0; s < 8; s++) {
            gemm_call call =
                random_product(&random, s, s ? shapes[s][0] : 5, shapes[s][1], s ? 99 : 7);
            fill(call.c, c_extent(&call), NAN);
            call.beta = 0;
            run_and_check(&call);
            fill(call.a, a_extent(&call), NAN);
            call.alpha = 0;
            call.beta = 0.5;
            run_and_check(&call);
            call.alpha = 1;
            call.k = 0;
            run_and_check(&call);
            free_product(&call);
        }
}

TEST(nothing_outside_the_arrays_is_touched) {
    const int64_t page = sysconf(_SC_PAGESIZE), room = round_up(INT64_C(53) * 53 * 8, page);
    char *arena = mmap(NULL, (size_t)(3 * (room + page) + page), PROT_NONE,
                       MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    assert_true(arena != MAP_FAILED);
    generator random = 5;
    double *start[3];
    for (int64_t i = 0; i < 3; i++) {
        start[i] = (double *)(arena + page + i * (room + page));
        assert_int_equal(mprotect(start[i], (size_t)room, PROT_READ | PROT_WRITE), 0);
        for (int64_t at = 0; at < room / 8; at++)
            start[i][at] = random_between(&random, -1, 1);
    }
    for (int kernel = 0; next_kernel(&kernel);)
        for (int trial = 0; trial < 150 * 16; trial++) {
            /* Tall products have few terms and columns, which takes other loops. */
            const int size = 1 + trial / 16, other = 1 + random_below(&random, size > 50 ? 14 : 50),
                      k = 1 + random_below(&random, size > 50 ? 17 : 50);
            gemm_call call = product_shape(trial % 8, size, other, k, size % 3);
            bool at_end = trial & 8;
            call.a = start[0] + (at_end ? room / 8 - a_extent(&call) : 0);
            call.b = start[1] + (at_end ? room / 8 - b_extent(&call) : 0);
            call.c = start[2] + (at_end ? room / 8 - c_extent(&call) : 0);
            call.beta = 0.125;
            run_and_check(&call);
        }
    munmap(arena, (size_t)(3 * (room + page) + page));
}

TEST(leading_dimensions_pass_32_bits) {
    const int64_t leading = (INT64_C(1) << 31) + 1;
    const size_t bytes = (size_t)(2 * leading + 16) * sizeof(double);
    double *all = mmap(NULL, bytes, PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (all == MAP_FAILED)
        skip();
    generator random = 6;
    for (int kernel = 0; next_kernel(&kernel);)
        for (int form = 0; form < 8; form++) {
            gemm_call dense = random_product(&random, form, 3, 3, 3), sparse = dense;
            sparse.a = all, sparse.b = all + 3, sparse.c = all + 6;
            sparse.lda = sparse.ldb = sparse.ldc = leading;
            for (int64_t j = 0; j < 3; j++) {
                memcpy(all + j * leading, dense.a + j * dense.lda, 24);
                memcpy(all + 3 + j * leading, dense.b + j * dense.ldb, 24);
                memcpy(all + 6 + j * leading, dense.c + j * dense.ldc, 24);
            }
            run_and_check(&dense);
            assert_ok(run_product(&sparse));
            for (int64_t j = 0; j < 3; j++)
                assert_same_bits(sparse.c + j * leading, dense.c + j * dense.ldc, 3);
            free_product(&dense);
        }
    munmap(all, bytes);
}

#define assert_names(change, words)                                                                \
    do {                                                                                           \
        gemm_call bad = good;                                                                      \
        bad.change;                                                                                \
        assert_refused(run_product(&bad), words);                                                  \
    } while (0)

TEST(bad_arguments_are_named) {
    generator random = 7;
    gemm_call good = random_product(&random, 0, 4, 5, 6);
    double *before = copy_of(good.c, c_extent(&good));
    assert_names(layout = (hpc_layout)0, "layout");
    assert_names(trans_a = (hpc_transpose)110, "trans_a");
    assert_names(trans_b = (hpc_transpose)114, "trans_b");
    assert_names(m = -1, "m is -1");
    assert_names(n = -2, "n is -2");
    assert_names(k = -3, "k is -3");
    assert_names(lda = 3, "lda is 3");
    assert_names(ldb = 5, "ldb is 5");
    assert_names(ldc = 3, "ldc is 3");
    assert_names(a = NULL, "a is NULL");
    assert_names(b = NULL, "b is NULL");
    assert_names(c = NULL, "c is NULL");
    assert_same_bits(good.c, before, c_extent(&good));
    assert_ok(
        hpc_dgemm(HPC_ROW_MAJOR, HPC_TRANS, HPC_TRANS, 0, 3, 3, 1, NULL, 1, NULL, 3, 0, NULL, 3));
    free(before);
    free_product(&good);
}

static hpc_status run_batch(const gemm_call *c, int64_t stride_a, int64_t stride_b,
                            int64_t stride_c, int64_t count) {
    return hpc_dgemm_batch(c->layout, c->trans_a, c->trans_b, c->m, c->n, c->k, c->alpha, c->a,
                           c->lda, stride_a, c->b, c->ldb, stride_b, c->beta, c->c, c->ldc,
                           stride_c, count);
}

TEST(batches_equal_single_calls) {
    static const int64_t batches[][4] = {
        {3, 4, 5, 9000}, {40, 30, 20, 90}, {150, 100, 110, 5}, {200, 210, 190, 2}, {6, 7, 0, 3}};
    generator random = 8;
    assert_ok(hpc_set_threads(3));
    for (int trial = 0; trial < 8 * HPC_COUNT_OF(batches); trial++) {
        const int64_t *shape = batches[trial / 8], count = shape[3];
        gemm_call all = product_shape(trial % 8, shape[0], shape[1], shape[2], 1);
        int64_t stride_a = a_extent(&all) + 1, stride_b = trial % 3 ? b_extent(&all) : 0;
        int64_t stride_c = c_extent(&all) + 2;
        all.beta = 0.5;
        all.a = random_doubles(&random, count * stride_a, -1, 1);
        all.b = random_doubles(&random, count * b_extent(&all), -1, 1);
        all.c = random_doubles(&random, count * stride_c, -1, 1);
        double *expected = copy_of(all.c, count * stride_c);
        for (int64_t i = 0; i < count; i++) {
            gemm_call one = all;
            one.a += i * stride_a, one.b += i * stride_b, one.c = expected + i * stride_c;
            assert_ok(run_product(&one));
        }
        assert_refused(run_batch(&all, stride_a, stride_b, 1, count), "stride_c");
        assert_refused(run_batch(&all, -1, stride_b, stride_c, count), "stride_a");
        assert_refused(run_batch(&all, stride_a, stride_b, stride_c, -1), "count");
        assert_ok(run_batch(&all, stride_a, stride_b, stride_c, count));
        assert_same_bits(all.c, expected, count * stride_c);
        free(expected);
        free_product(&all);
    }
    assert_ok(hpc_set_threads(0));
}

/* Every element is positive, so a plain loop would meet neither 0 * inf nor inf - inf. */
TEST(infinities_raise_no_flag_that_a_plain_loop_would_not) {
    static const int64_t rows[] = {1, 2, 3, 5, 13, 29, 131}, others[] = {1, 3, 9, 130};
    generator random = 9;
    for (int kernel = 0; next_kernel(&kernel);)
        for (int trial = 0; trial < 8 * 4 * HPC_COUNT_OF(rows); trial++) {
            gemm_call call = product_shape(trial % 8, rows[trial / 32], others[trial / 8 % 4],
                                           others[random_below(&random, 4)], 0);
            double *a = random_doubles(&random, a_extent(&call), 1, 2),
                   *b = random_doubles(&random, b_extent(&call), 1, 2);
            call.a = a, call.b = b, call.c = random_doubles(&random, c_extent(&call), 1, 2);
            a[0] = b[0] = b[b_extent(&call) - 1] = INFINITY;
            call.alpha = trial % 3 ? 1 : INFINITY;
            call.beta = trial % 5 ? 1 : INFINITY;
            assert_ok(hpc_set_threads(1));
            feclearexcept(FE_ALL_EXCEPT);
            assert_ok(run_product(&call));
            assert_false(fetestexcept(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW));
            assert_true(isinf(call.c[0]));
            free_product(&call);
        }
    assert_ok(hpc_set_threads(0));
}

RUN_TESTS(CASE(small_shapes_match_the_plain_loops), CASE(large_shapes_match_the_plain_loops),
          CASE(bits_depend_on_neither_threads_nor_alignment),
          CASE(operands_with_a_zero_factor_are_not_read),
          CASE(nothing_outside_the_arrays_is_touched), CASE(leading_dimensions_pass_32_bits),
          CASE(bad_arguments_are_named), CASE(batches_equal_single_calls),
          CASE(infinities_raise_no_flag_that_a_plain_loop_would_not))
