/* Vectors of LANES 32-bit words, for building lists.
 *
 *   lanes_append(to, bits, base)   stores base + lane for each set bit, and returns the new end;
 *                                  it may write LANES words
 *   words_below(a, b)              one bit for each lane where a < b, as signed integers
 *
 * The shorts_ functions see each word as two signed 16-bit numbers.
 *
 *   shorts_subtract(a, b)          wraps round
 *   shorts_scale(a, factor)        a * factor / 65536, rounded down
 *   shorts_square(a)               the sum of both squares, as a word
 *   shorts_store(to, low, high)    VEC_WIDTH words, from the lowest bits of two vectors of doubles
 */
#ifndef HPC_SIMD_LANES_H
#define HPC_SIMD_LANES_H

#include "simd/vec.h"

enum {
    LANES = VEC_WIDTH == 1 ? 1 : 2 * VEC_WIDTH,
    MOST_LANES = 16
};
typedef float floats __attribute__((vector_size(4 * LANES)));
typedef float four_floats __attribute__((vector_size(16)));

#if VEC_WIDTH == 1

typedef uint32_t words;

HPC_INLINE words words_set(uint32_t value) {
    return value;
}

HPC_INLINE unsigned words_below(words a, words b) {
    return (int32_t)a < (int32_t)b;
}

HPC_INLINE words shorts_subtract(words a, words b) {
    return ((a - b) & 0xFFFF) | ((a >> 16) - (b >> 16)) << 16;
}

HPC_INLINE words shorts_scale(words a, words factor) {
    return (words)((int16_t)a * (int16_t)factor) >> 16 |
           ((words)((int16_t)(a >> 16) * (int16_t)(factor >> 16)) & 0xFFFF0000);
}

HPC_INLINE words shorts_square(words a) {
    return (words)((int16_t)a * (int16_t)a) + (words)((int16_t)(a >> 16) * (int16_t)(a >> 16));
}

HPC_INLINE void shorts_store(uint32_t *to, vec low, vec high) {
    *to = (uint32_t)((bits_of(low) & 0xFFFF) | bits_of(high) << 16);
}

HPC_INLINE uint32_t *lanes_append(uint32_t *to, unsigned bits, uint32_t base) {
    *to = base;
    return to + bits;
}

/* a * a + sum, the fastest way. */
HPC_INLINE floats floats_add_square(floats a, floats sum) {
    return a * a + sum;
}

/* A bit for each lane whose sign is set. */
HPC_INLINE unsigned four_signs(four_floats v) {
    return (unsigned)((v[0] < 0) | (v[1] < 0) << 1 | (v[2] < 0) << 2 | (v[3] < 0) << 3);
}

#else

typedef uint32_t words __attribute__((vector_size(VEC_BYTES)));

HPC_INLINE words words_set(uint32_t value) {
    return (words){0} + value;
}

#ifdef VEC_X86
#include "simd/x86/lanes.h"
#else
#include "simd/arm/lanes.h"
#endif

#if VEC_WIDTH == 2
HPC_INLINE uint32_t *lanes_append(uint32_t *to, unsigned bits, uint32_t base) {
    typedef uint32_t four __attribute__((vector_size(16)));
    static const four set_lanes[16] = {{0},    {0},       {1},       {0, 1},      {2},    {0, 2},
                                       {1, 2}, {0, 1, 2}, {3},       {0, 3},      {1, 3}, {0, 1, 3},
                                       {2, 3}, {0, 2, 3}, {1, 2, 3}, {0, 1, 2, 3}};
    static const uint8_t set_count[16] = {0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4};
    const four numbers = set_lanes[bits & 15] + base;
    __builtin_memcpy(to, &numbers, sizeof numbers);
    return to + set_count[bits & 15];
}
#endif
#endif

HPC_INLINE words words_load(const uint32_t *from) {
    words loaded;
    __builtin_memcpy(&loaded, from, sizeof loaded);
    return loaded;
}

HPC_INLINE void words_store(uint32_t *to, words value) {
    __builtin_memcpy(to, &value, sizeof value);
}

HPC_INLINE int count_lanes(unsigned bits) {
#if VEC_WIDTH > 2
    return __builtin_popcount(bits);
#else
    return (int)(UINT64_C(0x4332322132212110) >> 4 * bits & 15);
#endif
}

#ifndef LANES_HAVE_MASK_STORE
HPC_INLINE void words_store_below(uint16_t *to, words a, words b) {
    *(volatile uint16_t *)to = (uint16_t)words_below(a, b);
}
#endif

/* Stores base + k for each set bit k, and returns the new end. It may write LANES words more. */
HPC_INLINE uint32_t *append_set_bits(uint32_t *to, uint64_t bits, uint32_t base) {
    if (LANES > 8) {
        for (; bits != 0; bits >>= LANES, base += LANES)
            to = lanes_append(to, (unsigned)bits & ((1U << LANES) - 1), base);
        return to;
    }
    for (; bits != 0; bits &= bits - 1)
        *to++ = base + (uint32_t)__builtin_ctzll(bits);
    return to;
}

/* The signed numbers at `from`, less `origin`. */
HPC_INLINE floats floats_from(const int32_t *from, int32_t origin) {
    typedef int32_t integers __attribute__((vector_size(4 * LANES)));
    integers loaded;
    __builtin_memcpy(&loaded, from, sizeof loaded);
    return __builtin_convertvector(loaded - origin, floats);
}

HPC_INLINE words words_of_floats(floats values) {
    words bits;
    __builtin_memcpy(&bits, &values, sizeof bits);
    return bits;
}

/* The bits of the first `count` lanes, for any count >= 0. */
HPC_INLINE unsigned first_lanes(int64_t count) {
    static const uint16_t masks[MOST_LANES + 1] = {0,     0x1,    0x3,    0x7,    0xF,   0x1F,
                                                   0x3F,  0x7F,   0xFF,   0x1FF,  0x3FF, 0x7FF,
                                                   0xFFF, 0x1FFF, 0x3FFF, 0x7FFF, 0xFFFF};
    return masks[min64(count, LANES)];
}

#endif
