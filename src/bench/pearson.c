/* hpc_pearson against the fastest way to read the same two arrays. */
#include "bench/race.h"
#include "bench/sections.h"

#include <stdio.h>
#include <stdlib.h>

enum {
    COUNT = 1 << 25
};

typedef struct arrays {
    const double *x, *y;
    double result;
} arrays;

static void run_pearson(void *context, int64_t repeats) {
    arrays *a = context;
    for (int64_t r = 0; r < repeats; r++)
        must(hpc_pearson(COUNT, a->x, a->y, &a->result));
}

#ifdef __x86_64__
__attribute__((target_clones("avx512f", "avx2", "default")))
#endif
static double
plain_sum(const double *x, const double *y) {
    enum {
        LANES = 16
    };
    double sums[LANES] = {0}, total = 0;
    for (int64_t i = 0; i < COUNT; i += LANES)
        for (int lane = 0; lane < LANES; lane++)
            sums[lane] += x[i + lane] + y[i + lane];
    for (int lane = 0; lane < LANES; lane++)
        total += sums[lane];
    return total;
}

static void run_sum(void *context, int64_t repeats) {
    arrays *a = context;
    for (int64_t r = 0; r < repeats; r++)
        a->result += plain_sum(a->x, a->y);
}

void bench_pearson(int count, char **words) {
    (void)count, (void)words;
    double *x = random_array(COUNT), *y = random_array(COUNT);
    arrays both = {x, y, 0};
    runner runners[] = {{.run = run_pearson, .context = &both, .repeats = 1},
                        {.run = run_sum, .context = &both, .repeats = 1}};
    must(hpc_set_threads(1));
    race(runners, 2, (race_rules){.rounds = 10});
    printf("GB/s over 512 MiB: hpc_pearson %.1f, a plain sum %.1f\n",
           16e-9 * COUNT / runners[0].seconds, 16e-9 * COUNT / runners[1].seconds);
    report_ratio("hpc_pearson over a plain vectorised sum", times_longer(&runners[1], &runners[0]),
                 0.85);
    free(x), free(y);
}
