/* It is run on every instruction set. */
#include "stats/moments.h"
#include "support/check.h"

static long double two_pass(int64_t n, const double *x, const double *y) {
    long double mean_x = 0, mean_y = 0, xx = 0, yy = 0, xy = 0;
    for (int64_t i = 0; i < n; i++)
        mean_x += (long double)x[i] - x[0], mean_y += (long double)y[i] - y[0];
    for (int64_t i = 0; i < n; i++) {
        const long double dx = ((long double)x[i] - x[0]) - mean_x / n,
                          dy = ((long double)y[i] - y[0]) - mean_y / n;
        xx += dx * dx, yy += dy * dy, xy += dx * dy;
    }
    return xy / sqrtl(xx * yy);
}

TEST(r_is_accurate_for_any_mean_and_scale) {
    static const int64_t counts[] = {2, 3, 9, 1023, 1025, 500001};
    static const double shapes[][2] = {{0, 1}, {1e9, 1}, {-1e9, 1}, {0, 1e300}, {1e-290, 1e-300}};
    generator random = 71;
    for (int trial = 0; trial < HPC_COUNT_OF(counts) * HPC_COUNT_OF(shapes); trial++) {
        const int64_t n = counts[trial % HPC_COUNT_OF(counts)];
        const double *shape = shapes[trial / HPC_COUNT_OF(counts)];
        double *x = random_doubles(&random, n, -1, 1), *y = random_doubles(&random, n, -1, 1), r[2];
        for (int64_t i = 0; i < n; i++) {
            y[i] = shape[0] + shape[1] * (y[i] + 0.5 * x[i]);
            x[i] = shape[0] + shape[1] * x[i];
        }
        for (int team = 0; team < 2; team++) {
            assert_ok(hpc_set_threads(1 + 2 * team));
            assert_ok(hpc_pearson(n, x, y, &r[team]));
        }
        assert_close(r[0], two_pass(n, x, y), 1e-13);
        assert_same_bits(&r[1], &r[0], 1);
        free(x), free(y);
    }
}

TEST(every_kernel_gives_the_same_sums) {
    static const moment_kernel *const kernels[] = {LIST_PER_ISA(hpc_moments)};
    generator random = 72;
    double *x = random_doubles(&random, 400, -1, 1), expected[SUM_KINDS][SUM_LANES],
           sums[SUM_KINDS][SUM_LANES];
    kernels[ISA_GENERIC]->sum(x, x + 200, 200, x, expected);
    kernels[hpc_processor()->isa]->sum(x, x + 200, 200, x, sums);
    assert_same_bits((const double *)sums, (const double *)expected,
                     (int64_t)SUM_KINDS * SUM_LANES);
    free(x);
}

TEST(undefined_correlations_are_errors) {
    const double rising[] = {1, 2, 3}, constant[] = {0.1, 0.1, 0.1}, bad[] = {1, INFINITY, NAN};
    double r = 7;
    assert_refused(hpc_pearson(1, rising, rising, &r), "n is 1");
    assert_refused(hpc_pearson(3, rising, NULL, &r), "y is NULL");
    assert_refused(hpc_pearson(3, bad, rising, &r), "x[1] is inf");
    assert_fails(hpc_pearson(3, rising, constant, &r), HPC_ERROR_NUMERIC, "y is constant");
    assert_close(r, 7, 0);
    assert_ok(hpc_pearson(3, rising, rising, &r));
    assert_close(r, 1, 0);
}

RUN_TESTS(CASE(r_is_accurate_for_any_mean_and_scale), CASE(every_kernel_gives_the_same_sums),
          CASE(undefined_correlations_are_errors))
