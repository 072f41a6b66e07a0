/* Compiled once per instruction set. */
#include "stats/moments.h"

#include "simd/vec.h"

enum {
    VECTORS = SUM_LANES / VEC_WIDTH,
    PREFETCH_AHEAD = 256
};

static void sum_block(const double *x, const double *y, int64_t count, const double shift[2],
                      double sums[SUM_KINDS][SUM_LANES]) {
    const vec x0 = vec_set(shift[0]), y0 = vec_set(shift[1]);
    vec sum[VECTORS][SUM_KINDS] = {0};
    for (int64_t i = 0; i < count; i += SUM_LANES) {
        __builtin_prefetch(x + i + PREFETCH_AHEAD);
        __builtin_prefetch(y + i + PREFETCH_AHEAD);
        UNROLL
        for (int64_t v = 0; v < VECTORS; v++) {
            vec dx = vec_load(x + i + v * VEC_WIDTH) - x0,
                dy = vec_load(y + i + v * VEC_WIDTH) - y0;
            sum[v][SUM_X] += dx;
            sum[v][SUM_Y] += dy;
            sum[v][SUM_XX] += dx * dx;
            sum[v][SUM_YY] += dy * dy;
            sum[v][SUM_XY] += dx * dy;
        }
    }
    UNROLL
    for (int64_t v = 0; v < VECTORS; v++) {
        UNROLL
        for (int kind = 0; kind < SUM_KINDS; kind++)
            vec_store(&sums[kind][v * VEC_WIDTH], sum[v][kind]);
    }
}

const moment_kernel PER_ISA(hpc_moments) = {sum_block};
