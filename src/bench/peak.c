/* The core's limit: twelve independent chains of multiply-adds, all in registers. */
#include "bench/race.h"

#include <string.h>

enum {
    CHAINS = 12,
    STEPS = 1000
};

#ifdef __x86_64__
#include <immintrin.h>
#define IN_REGISTER "+v"
#else
#define IN_REGISTER "+w"
#endif

#define CHAIN_LOOP(type, multiply_add)                                                             \
    type sum[CHAINS] = {0}, factor = {0};                                                          \
    factor += 1e-3;                                                                                \
    __asm__("" : IN_REGISTER(factor));                                                             \
    for (int64_t step = 0; step < repeats * STEPS; step++) {                                       \
        _Pragma("GCC unroll 12") for (int k = 0; k < CHAINS; k++) {                                \
            type chain = multiply_add(factor, sum[k], factor);                                     \
            __asm__ volatile("" : IN_REGISTER(chain));                                             \
            sum[k] = chain;                                                                        \
        }                                                                                          \
    }
#ifdef __aarch64__
#include <arm_neon.h>
#define BASELINE(a, b, c) vfmaq_f64(b, a, c)
#else
#define BASELINE(a, b, c) ((a) * (b) + (c))
#endif

typedef double two_doubles __attribute__((vector_size(16)));

static void baseline_chains(int64_t repeats) {
    CHAIN_LOOP(two_doubles, BASELINE)
}

#ifdef __x86_64__
__attribute__((target("avx2,fma"))) static void avx2_chains(int64_t repeats) {
    CHAIN_LOOP(__m256d, _mm256_fmadd_pd)
}

__attribute__((target("avx512f"))) static void avx512_chains(int64_t repeats) {
    CHAIN_LOOP(__m512d, _mm512_fmadd_pd)
}
#else
#define avx2_chains baseline_chains
#define avx512_chains baseline_chains
#endif

static int lanes(void) {
    return strcmp(hpc_isa(), "avx512") == 0 ? 8 : strcmp(hpc_isa(), "avx2") == 0 ? 4 : 2;
}

void run_peak(void *context, int64_t repeats) {
    (void)context;
    if (lanes() == 2)
        baseline_chains(repeats);
    else
        (lanes() == 8 ? avx512_chains : avx2_chains)(repeats);
}

double peak_flops_per_repeat(void) {
    return 2.0 * CHAINS * STEPS * lanes();
}

double measure_peak(void) {
    runner peak = {.run = run_peak};
    race(&peak, 1, (race_rules){.rounds = 10, .turn = 0.03});
    return 1e-9 * peak_flops_per_repeat() / peak.seconds;
}
