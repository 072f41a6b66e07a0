#include "support/check.h"

#include <errno.h>
#include <fnmatch.h>
#include <stdatomic.h>
#include <strings.h>

int cases_skipped;

int exit_status(const struct CMUnitTest *tests, int count, int failed) {
    if (getenv("EXPECT_ISA") && strcmp(getenv("EXPECT_ISA"), hpc_isa()) != 0) {
        print_error("the cases ran on %s\n", hpc_isa());
        return failed > 0 ? failed : EXIT_SKIPPED;
    }
    const char *pattern = getenv("HPCSIM_TEST_CASES");
    int chosen = 0;
    for (int k = 0; k < count; k++)
        chosen += !pattern || fnmatch(pattern, tests[k].name, 0) == 0;
    if (chosen == 0)
        print_error("HPCSIM_TEST_CASES=%s matches no case\n", pattern);
    return failed > 0 || chosen == 0 ? 1 : cases_skipped == chosen ? EXIT_SKIPPED : 0;
}

void check_status(hpc_status status, hpc_status expected, const char *words, const char *file,
                  int line) {
    if (status == expected && strstr(hpc_last_error(), words))
        return;
    print_error("status %d, \"%s\"; expected %d, \"%s\"\n", (int)status, hpc_last_error(),
                (int)expected, words);
    _fail(file, line);
}

void check_close(long double value, long double expected, long double tolerance, const char *file,
                 int line) {
    if (fabsl(value - expected) <= tolerance)
        return;
    print_error("%.17Lg is not within %.3Lg of %.17Lg\n", value, tolerance, expected);
    _fail(file, line);
}

void check_same_bits(const double *values, const double *expected, int64_t count, const char *file,
                     int line) {
    for (int64_t i = 0; i < count; i++) {
        if (bits_of(values[i]) == bits_of(expected[i]) && !isnan(values[i]))
            continue;
        print_error("element %lld is %.17g, not %.17g\n", (long long)i, values[i], expected[i]);
        _fail(file, line);
    }
}

double random_between(generator *random, double low, double high) {
    *random += 0x9E3779B97F4A7C15U;
    return low + (high - low) * ((double)(scramble(*random) >> 11) * 0x1p-53);
}

int random_below(generator *random, int limit) {
    return (int)random_between(random, 0, limit);
}

double *new_doubles(int64_t count) {
    double *values = calloc((size_t)max64(count, 1), sizeof *values);
    if (!values)
        abort();
    return values;
}

double *random_doubles(generator *random, int64_t count, double low, double high) {
    double *values = new_doubles(count);
    for (int64_t i = 0; i < count; i++)
        values[i] = random_between(random, low, high);
    return values;
}

double *copy_of(const double *values, int64_t count) {
    return memcpy(new_doubles(count), values, (size_t)count * sizeof *values);
}

bool device_is_forced(void) {
    const char *backend = getenv("HPCSIM_BACKEND");
    return backend && strcasecmp(backend, "cuda") == 0;
}

const char *reference_path(const char *name) {
    static char path[4096];
    const char *folder = getenv("HPCSIM_REFERENCE_DATA");
    if (!folder || !*folder)
        skip();
    (void)snprintf(path, sizeof path, "%s/%s", folder, name);
    return path;
}

static atomic_llong allocations, bytes_allocated, doomed = -1;
static atomic_bool all_doomed;

void fail_allocation(int64_t countdown) {
    doomed = countdown < 0 ? -1 : allocations + countdown;
}

void fail_all_allocations(bool failing) {
    all_doomed = failing;
}

int64_t allocations_so_far(void) {
    return allocations;
}

int64_t bytes_allocated_so_far(void) {
    return bytes_allocated;
}

/* The library allocates through posix_memalign alone, which the linker's --wrap sends here. */
int real_posix_memalign(void **memory, size_t alignment,
                        size_t size) __asm__("__real_posix_memalign");
int counted_posix_memalign(void **memory, size_t alignment,
                           size_t size) __asm__("__wrap_posix_memalign");

int counted_posix_memalign(void **memory, size_t alignment, size_t size) {
    if (allocations++ == doomed || all_doomed)
        return ENOMEM;
    bytes_allocated += (long long)size;
    return real_posix_memalign(memory, alignment, size);
}
