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

#if VEC_WIDTH == 1

enum {
    LANES = 1
};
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

#else

enum {
    LANES = 2 * VEC_WIDTH
};
typedef uint32_t words __attribute__((vector_size(VEC_BYTES)));
typedef long long native_words __attribute__((vector_size(VEC_BYTES)));
#define WORDS_OP(name, a, b)                                                                       \
    (words) VEC_NAME(VEC_PREFIX, name, )((native_words)(a), (native_words)(b))

HPC_INLINE words words_set(uint32_t value) {
    return (words){0} + value;
}

HPC_INLINE words shorts_subtract(words a, words b) {
    return WORDS_OP(sub_epi16, a, b);
}

HPC_INLINE words shorts_scale(words a, words factor) {
    return WORDS_OP(mulhi_epi16, a, factor);
}

HPC_INLINE words shorts_square(words a) {
    return WORDS_OP(madd_epi16, a, a);
}

HPC_INLINE void shorts_store(uint32_t *to, vec low, vec high) {
    const vec_bits both = ((vec_bits)low & 0xFFFF) | (vec_bits)high << 16;
#if VEC_WIDTH == 8
    _mm256_storeu_si256((__m256i *)to, _mm512_cvtepi64_epi32((__m512i)both));
#elif VEC_WIDTH == 4
    _mm_storeu_si128((__m128i *)to, _mm256_castsi256_si128(_mm256_permutevar8x32_epi32(
                                        (__m256i)both, _mm256_setr_epi32(0, 2, 4, 6, 0, 0, 0, 0))));
#else
    _mm_storel_epi64((__m128i *)to, _mm_shuffle_epi32((__m128i)both, 0x08));
#endif
}

#if VEC_WIDTH == 8

HPC_INLINE unsigned words_below(words a, words b) {
    return _mm512_cmplt_epi32_mask((__m512i)a, (__m512i)b);
}

/* Merging into the source avoids a false dependency on AMD, as does compressing in a register. */
HPC_INLINE uint32_t *lanes_append(uint32_t *to, unsigned bits, uint32_t base) {
    __m512i values =
        (__m512i)((words){0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15} + base);
    _mm512_storeu_si512(to, _mm512_mask_compress_epi32(values, (__mmask16)bits, values));
    return to + (unsigned)__builtin_popcount(bits);
}

#else

typedef float word_signs __attribute__((vector_size(VEC_BYTES)));

HPC_INLINE unsigned words_below(words a, words b) {
    return (unsigned)VEC_NAME(VEC_PREFIX, movemask, _ps)((word_signs)WORDS_OP(cmpgt_epi32, b, a));
}

#if VEC_WIDTH == 4
/* The numbers of the bits that are set, a byte each. */
#define BIT_NUMBER(bits, k)                                                                        \
    ((uint64_t)((bits) >> (k)&1) * (k) << 8 * __builtin_popcount((bits) & ((1 << (k)) - 1)))
#define BIT_NUMBERS(bits)                                                                          \
    (BIT_NUMBER(bits, 1) | BIT_NUMBER(bits, 2) | BIT_NUMBER(bits, 3) | BIT_NUMBER(bits, 4) |       \
     BIT_NUMBER(bits, 5) | BIT_NUMBER(bits, 6) | BIT_NUMBER(bits, 7))
#define FOUR_FROM(first)                                                                           \
    BIT_NUMBERS(first), BIT_NUMBERS((first) + 1), BIT_NUMBERS((first) + 2), BIT_NUMBERS((first) + 3)
#define SIXTEEN_FROM(first)                                                                        \
    FOUR_FROM(first), FOUR_FROM((first) + 4), FOUR_FROM((first) + 8), FOUR_FROM((first) + 12)
#define SIXTY_FOUR_FROM(first)                                                                     \
    SIXTEEN_FROM(first), SIXTEEN_FROM((first) + 16), SIXTEEN_FROM((first) + 32),                   \
        SIXTEEN_FROM((first) + 48)

HPC_INLINE uint32_t *lanes_append(uint32_t *to, unsigned bits, uint32_t base) {
    static const uint64_t set_lanes[256] = {SIXTY_FOUR_FROM(0), SIXTY_FOUR_FROM(64),
                                            SIXTY_FOUR_FROM(128), SIXTY_FOUR_FROM(192)};
    const words lanes =
        (words)_mm256_cvtepu8_epi32(_mm_loadl_epi64((const __m128i *)&set_lanes[bits & 255]));
    _mm256_storeu_si256((__m256i *)to, (__m256i)(lanes + base));
    return to + (unsigned)__builtin_popcount(bits & 255);
}
#else
HPC_INLINE uint32_t *lanes_append(uint32_t *to, unsigned bits, uint32_t base) {
    typedef uint32_t four __attribute__((vector_size(16)));
    static const four set_lanes[16] = {{0},    {0},       {1},       {0, 1},      {2},    {0, 2},
                                       {1, 2}, {0, 1, 2}, {3},       {0, 3},      {1, 3}, {0, 1, 3},
                                       {2, 3}, {0, 2, 3}, {1, 2, 3}, {0, 1, 2, 3}};
    static const uint8_t set_count[16] = {0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4};
    _mm_storeu_si128((__m128i *)to, (__m128i)(set_lanes[bits & 15] + base));
    return to + set_count[bits & 15];
}
#endif

#endif
#endif

enum {
    MOST_LANES = 16
};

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

HPC_INLINE void words_store_below(uint16_t *to, words a, words b) {
#if VEC_WIDTH == 8
    /* Or the compiler gathers four masks in a register, by way of the busiest port. */
    __asm__("kmovw %1, %0" : "=m"(*to) : "k"((__mmask16)words_below(a, b)));
#else
    *(volatile uint16_t *)to = (uint16_t)words_below(a, b);
#endif
}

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

typedef float floats __attribute__((vector_size(4 * LANES)));

/* The signed numbers at `from`, less `origin`. */
HPC_INLINE floats floats_from(const int32_t *from, int32_t origin) {
    typedef int32_t integers __attribute__((vector_size(4 * LANES)));
    integers loaded;
    __builtin_memcpy(&loaded, from, sizeof loaded);
    return __builtin_convertvector(loaded - origin, floats);
}

/* a * a + sum, the fastest way. */
HPC_INLINE floats floats_add_square(floats a, floats sum) {
#if VEC_HAS_FMA
    return VEC_NAME(VEC_PREFIX, fmadd, _ps)(a, a, sum);
#else
    return a * a + sum;
#endif
}

typedef float four_floats __attribute__((vector_size(16)));

/* A bit for each lane whose sign is set. */
HPC_INLINE unsigned four_signs(four_floats v) {
#if VEC_WIDTH > 1
    return (unsigned)_mm_movemask_ps(v);
#else
    return (unsigned)((v[0] < 0) | (v[1] < 0) << 1 | (v[2] < 0) << 2 | (v[3] < 0) << 3);
#endif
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
