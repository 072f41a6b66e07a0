/* cmocka, and the assertions and random numbers that all tests share. Comparisons fail on NaN. */
#ifndef TESTS_SUPPORT_CHECK_H
#define TESTS_SUPPORT_CHECK_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "core/base.h"

#include <hpcsim.h>

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* cmocka counts a skipped case as a success. A program that ran none must not pass. */
enum {
    EXIT_SKIPPED = 77
};
extern int cases_skipped;
#undef skip
#define skip() (cases_skipped++, _skip(__FILE__, __LINE__))

/* The sanitizers slow the kernels so much that the longest cases run in part, or not at all. */
#ifdef HPC_SANITIZED
#define SANITIZED true
#else
#define SANITIZED false
#endif

#define TEST(name) static void name(__attribute__((unused)) void **state)
#define CASE(name) cmocka_unit_test(name)
#define RUN_TESTS(...)                                                                             \
    int main(void) {                                                                               \
        const struct CMUnitTest tests[] = {__VA_ARGS__};                                           \
        if (lacks_its_gpu())                                                                       \
            return EXIT_SKIPPED;                                                                   \
        cmocka_set_test_filter(getenv("HPCSIM_TEST_CASES"));                                       \
        return exit_status(tests, HPC_COUNT_OF(tests), cmocka_run_group_tests(tests, NULL, NULL)); \
    }

/* Whether NEEDS_GPU is "real" on a machine that has none. */
bool lacks_its_gpu(void);

int exit_status(const struct CMUnitTest *tests, int count, int failed);

#define assert_ok(call) check_status(call, HPC_OK, "", __FILE__, __LINE__)
#define assert_fails(call, status, words) check_status(call, status, words, __FILE__, __LINE__)
#define assert_refused(call, words) assert_fails(call, HPC_ERROR_ARGUMENT, words)
#define assert_close(value, expected, tolerance)                                                   \
    check_close(value, expected, tolerance, __FILE__, __LINE__)
#define assert_same_bits(values, expected, count)                                                  \
    check_same_bits(values, expected, count, __FILE__, __LINE__)

void check_status(hpc_status status, hpc_status expected, const char *words, const char *file,
                  int line);
void check_close(long double value, long double expected, long double tolerance, const char *file,
                 int line);
void check_same_bits(const double *values, const double *expected, int64_t count, const char *file,
                     int line);

/* Seeded by its initial value. */
typedef uint64_t generator;

double random_between(generator *random, double low, double high);
int random_below(generator *random, int limit);

/* To be freed by the caller. */
double *new_doubles(int64_t count);
double *random_doubles(generator *random, int64_t count, double low, double high);
double *copy_of(const double *values, int64_t count);

/* Whether HPCSIM_BACKEND puts every simulation on the GPU. */
bool device_is_forced(void);

/* The path of a published reference file. Skips the test if HPCSIM_REFERENCE_DATA is not set. */
const char *reference_path(const char *name);

/* Makes the library's allocation number `countdown` from now fail, and no other; 0 is the next, and
 * -1 is none. */
void fail_allocation(int64_t countdown);
void fail_all_allocations(bool failing);
int64_t allocations_so_far(void);
int64_t bytes_allocated_so_far(void);

#endif
