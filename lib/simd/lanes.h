/* Vectors of LANES 32-bit words, for building lists.
 *
 *   lanes_append(to, bits, base)   stores base + lane for each set bit, and returns the new end;
 *                                  it may write LANES words
 *   words_below(a, b)              one bit for each lane where a < b, as signed integers
 *   words_gap2(a, b, factor)       with each word as two 16-bit halves: their wrapped differences,
 *                                  times factor / 65536, squared and added
 */
#ifndef HPC_SIMD_LANES_H
#define HPC_SIMD_LANES_H

#include "simd/vec.h"

#if VEC_WIDTH == 1

enum { LANES = 1 };
typedef uint32_t words;

HPC_INLINE words words_set(uint32_t value) {
    return value;
}

HPC_INLINE unsigned words_below(words a, words b) {
    return (int32_t)a < (int32_t)b;
}

HPC_INLINE words words_gap2(words a, words b, words factor) {
    int32_t low = (int16_t)(a - b) * (int16_t)factor >> 16;
    int32_t high = (int16_t)((a >> 16) - (b >> 16)) * (int16_t)(factor >> 16) >> 16;
    return (words)(low * low + high * high);
}

HPC_INLINE uint32_t *lanes_append(uint32_t *to, unsigned bits, uint32_t base) {
    *to = base;
    return to + bits;
}

#else

enum { LANES = 2 * VEC_WIDTH };
typedef uint32_t words __attribute__((vector_size(VEC_BYTES)));
typedef long long native_words __attribute__((vector_size(VEC_BYTES)));
#define WORDS_OP(name, a, b) (words) VEC_NAME(VEC_PREFIX, name, )((native_words)(a), (native_words)(b))

HPC_INLINE words words_set(uint32_t value) {
    return (words){0} + value;
}

HPC_INLINE words words_gap2(words a, words b, words factor) {
    words gap = WORDS_OP(mulhi_epi16, WORDS_OP(sub_epi16, a, b), factor);
    return WORDS_OP(madd_epi16, gap, gap);
}

#if VEC_WIDTH == 8

HPC_INLINE unsigned words_below(words a, words b) {
    return _mm512_cmplt_epi32_mask((__m512i)a, (__m512i)b);
}

/* Merging into the source avoids a false dependency on AMD, as does compressing in a register. */
HPC_INLINE uint32_t *lanes_append(uint32_t *to, unsigned bits, uint32_t base) {
    __m512i values = (__m512i)((words){0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15} + base);
    _mm512_storeu_si512(to, _mm512_mask_compress_epi32(values, (__mmask16)bits, values));
    return to + (unsigned)__builtin_popcount(bits);
}

#else

typedef float word_signs __attribute__((vector_size(VEC_BYTES)));

HPC_INLINE unsigned words_below(words a, words b) {
    return (unsigned)VEC_NAME(VEC_PREFIX, movemask, _ps)((word_signs)WORDS_OP(cmpgt_epi32, b, a));
}

HPC_INLINE uint32_t *lanes_append(uint32_t *to, unsigned bits, uint32_t base) {
    typedef uint32_t four __attribute__((vector_size(16)));
    static const four set_lanes[16] = {{0}, {0}, {1}, {0, 1}, {2}, {0, 2}, {1, 2}, {0, 1, 2}, {3}, {0, 3},
                                       {1, 3}, {0, 1, 3}, {2, 3}, {0, 2, 3}, {1, 2, 3}, {0, 1, 2, 3}};
    static const uint8_t set_count[16] = {0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4};
    UNROLL for (unsigned lane = 0; lane < LANES; lane += 4) {
        _mm_storeu_si128((__m128i *)to, (__m128i)(set_lanes[bits >> lane & 15] + base + lane));
        to += set_count[bits >> lane & 15];
    }
    return to;
}

#endif
#endif

enum { MOST_LANES = 16 };

HPC_INLINE words words_load(const uint32_t *from) {
    words loaded;
    __builtin_memcpy(&loaded, from, sizeof loaded);
    return loaded;
}

HPC_INLINE void words_store(uint32_t *to, words value) {
    __builtin_memcpy(to, &value, sizeof value);
}

/* The bits of the first `count` lanes, for any count >= 0. */
HPC_INLINE unsigned first_lanes(int64_t count) {
    static const uint16_t masks[MOST_LANES + 1] = {0, 0x1, 0x3, 0x7, 0xF, 0x1F, 0x3F, 0x7F, 0xFF, 0x1FF,
                                                   0x3FF, 0x7FF, 0xFFF, 0x1FFF, 0x3FFF, 0x7FFF, 0xFFFF};
    return masks[min64(count, LANES)];
}

#endif
