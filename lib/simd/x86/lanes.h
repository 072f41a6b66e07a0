/* The operations of simd/lanes.h that need x86 instructions. */
#ifndef HPC_SIMD_X86_LANES_H
#define HPC_SIMD_X86_LANES_H

typedef long long native_words __attribute__((vector_size(VEC_BYTES)));
#define WORDS_OP(name, a, b)                                                                       \
    (words) VEC_NAME(VEC_PREFIX, name, )((native_words)(a), (native_words)(b))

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
#endif

#endif

#if VEC_WIDTH == 8
#define LANES_HAVE_MASK_STORE
/* Or the compiler gathers four masks in a register, by way of the busiest port. */
HPC_INLINE void words_store_below(uint16_t *to, words a, words b) {
#ifdef __AVX512F__
    __asm__("kmovw %1, %0" : "=m"(*to) : "k"((__mmask16)words_below(a, b)));
#else
    *to = (uint16_t)words_below(a, b);
#endif
}
#endif

HPC_INLINE floats floats_add_square(floats a, floats sum) {
#if VEC_HAS_FMA
    return VEC_NAME(VEC_PREFIX, fmadd, _ps)(a, a, sum);
#else
    return a * a + sum;
#endif
}

HPC_INLINE unsigned four_signs(four_floats v) {
    return (unsigned)_mm_movemask_ps(v);
}

#endif
