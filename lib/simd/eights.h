/* Eight lanes as a few vectors, for sums whose order must not depend on the instruction set. */
#ifndef HPC_SIMD_EIGHTS_H
#define HPC_SIMD_EIGHTS_H

#include "simd/vec.h"

enum {
    EIGHT_PARTS = 8 / VEC_WIDTH
};

/* Lanes `first` and on of `low` and `high` side by side. It must be a constant below VEC_WIDTH. */
HPC_INLINE vec vec_window(vec low, vec high, int first) {
#if VEC_WIDTH == 1
    return first == 0 ? low : high;
#elif defined(__clang__)
    vec window = low;
    UNROLL
    for (int lane = 0; lane < VEC_WIDTH; lane++)
        window[lane] = (first + lane < VEC_WIDTH ? low : high)[(first + lane) % VEC_WIDTH];
    return window;
#else
    static const uint64_t counting[] = {0, 1, 2, 3, 4, 5, 6, 7};
    vec_bits lanes;
    __builtin_memcpy(&lanes, counting, sizeof lanes);
    return __builtin_shuffle(low, high, lanes + (uint64_t)first);
#endif
}

/* A part of the eight, where each lane has the value from `by` lanes further on. That is from -8
 * to 8. Beyond the ends there are zeros, unless it wraps. */
HPC_INLINE vec shifted_part(const vec *eight, int part, int by, bool wraps) {
    const int from = part * VEC_WIDTH + by + 8, low = from / VEC_WIDTH, high = low + 1;
    return vec_window(wraps || low / EIGHT_PARTS == 1 ? eight[low % EIGHT_PARTS] : vec_set(0),
                      wraps || high / EIGHT_PARTS == 1 ? eight[high % EIGHT_PARTS] : vec_set(0),
                      from % VEC_WIDTH);
}

/* Each lane gets the sum of itself and all after it, or before it for a direction of -1. */
HPC_INLINE void running_sums(vec *eight, int direction) {
    UNROLL
    for (int round = 0; round < 3; round++) {
        vec others[EIGHT_PARTS];
        UNROLL
        for (int part = 0; part < EIGHT_PARTS; part++)
            others[part] = shifted_part(eight, part, direction * (1 << round), false);
        UNROLL
        for (int part = 0; part < EIGHT_PARTS; part++)
            eight[part] = eight[part] + others[part];
    }
}

#endif
