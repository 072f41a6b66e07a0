/* Compiler hints and integer helpers. Also compiled as C++ and CUDA, by the GPU plugin. */
#ifndef HPC_CORE_BASE_H
#define HPC_CORE_BASE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __CUDACC__
#define HPC_INLINE static __host__ __device__ __forceinline__
#define UNROLL
#elif defined(HPC_SANITIZED)
/* Kernels full of checks would take many minutes to compile if they were inlined and unrolled. */
#define HPC_INLINE static inline __attribute__((unused))
#define UNROLL
#else
#define HPC_INLINE static inline __attribute__((always_inline, unused))
#ifdef __clang__
#define UNROLL _Pragma("clang loop unroll(full)")
#else
#define UNROLL _Pragma("GCC unroll 16")
#endif
#endif

/* Hides a value from the optimiser, which would otherwise derive more variables from it than there
 * are registers. */
#define OPAQUE(value) __asm__("" : "+r"(value))

#define HPC_NOINLINE __attribute__((noinline))
#define HPC_RARELY(condition) __builtin_expect(!!(condition), 0)
#define HPC_COUNT_OF(array) ((int)(sizeof(array) / sizeof((array)[0])))

enum {
    CACHE_LINE = 64,
    LINE_DOUBLES = 8
};

HPC_INLINE int64_t min64(int64_t a, int64_t b) {
    return a < b ? a : b;
}

HPC_INLINE int64_t max64(int64_t a, int64_t b) {
    return a > b ? a : b;
}

HPC_INLINE int64_t clamp64(int64_t value, int64_t least, int64_t most) {
    return max64(least, min64(value, most));
}

HPC_INLINE int64_t divide_up(int64_t value, int64_t unit) {
    return (value + unit - 1) / unit;
}

HPC_INLINE int64_t round_up(int64_t value, int64_t unit) {
    return divide_up(value, unit) * unit;
}

/* Where share `part` of `parts` nearly equal shares of `count` items begins. */
HPC_INLINE int64_t share_start(int64_t count, int64_t part, int64_t parts) {
    return count / parts * part + min64(part, count % parts);
}

/* The share that holds `item`. */
HPC_INLINE int64_t share_of(int64_t count, int64_t item, int64_t parts) {
    int64_t small = count / parts;
    int64_t in_large_shares = (small + 1) * (count % parts);
    return item < in_large_shares ? item / (small + 1)
                                  : count % parts + (item - in_large_shares) / small;
}

/* The SplitMix64 finaliser: every input bit reaches every output bit. */
HPC_INLINE uint64_t scramble(uint64_t x) {
    x = (x ^ (x >> 30)) * 0xBF58476D1CE4E5B9U;
    x = (x ^ (x >> 27)) * 0x94D049BB133111EBU;
    return x ^ (x >> 31);
}

HPC_INLINE uint64_t hash_words(const void *words, size_t bytes) {
    uint64_t hash = 0;
    for (size_t at = 0; at < bytes; at += sizeof hash) {
        uint64_t word;
        __builtin_memcpy(&word, (const char *)words + at, sizeof word);
        hash = scramble(hash + word + 1);
    }
    return hash;
}

HPC_INLINE uint64_t hash_text(const char *text) {
    uint64_t hash = 0;
    for (; *text; text++)
        hash = scramble(hash + (unsigned char)*text);
    return hash;
}

/* One item from share `sample`, at a scrambled place: even spacing would resonate with lattices. */
HPC_INLINE int64_t sample_index(int64_t count, int64_t sample, int64_t samples) {
    uint64_t jitter = scramble((uint64_t)sample + 1) % (uint64_t)(count / samples);
    return share_start(count, sample, samples) + (int64_t)jitter;
}

HPC_INLINE uint64_t bits_of(double value) {
    uint64_t bits;
    __builtin_memcpy(&bits, &value, sizeof bits);
    return bits;
}

/* Columns of integers lie in the same arrays as those of doubles. */
HPC_INLINE int64_t integer_at(const double *place) {
    int64_t value;
    __builtin_memcpy(&value, place, sizeof value);
    return value;
}

HPC_INLINE double double_of(uint64_t bits) {
    double value;
    __builtin_memcpy(&value, &bits, sizeof value);
    return value;
}

#endif
