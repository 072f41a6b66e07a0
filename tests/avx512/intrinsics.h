/* AVX-512 on AVX2: SIMDe's intrinsics, and those that Debian 12's release of it lacks. It is
 * included before each source of that instruction set. */
#ifndef TESTS_AVX512_INTRINSICS_H
#define TESTS_AVX512_INTRINSICS_H
#pragma GCC system_header

#include <immintrin.h>

#define SIMDE_ENABLE_NATIVE_ALIASES
#include <simde/x86/avx512.h>

#define __m512 simde__m512
#define __m512d simde__m512d
#define __m512i simde__m512i

typedef int32_t eight_integers __attribute__((vector_size(32)));
typedef int32_t sixteen_integers __attribute__((vector_size(64)));
typedef int64_t eight_longs __attribute__((vector_size(64)));

#define EACH_LANE(type, lanes, value)                                                              \
    ({                                                                                             \
        type result_;                                                                              \
        for (int k = 0; k < (lanes); k++)                                                          \
            result_[k] = (value);                                                                  \
        result_;                                                                                   \
    })

static inline __m512d shuffle_quarters(__m512d a, __m512d b, int control) {
    return EACH_LANE(__m512d, 8, (k < 4 ? a : b)[2 * (control >> (k & 6) & 3) + k % 2]);
}

static inline __m512d permute_in_quarters(__m512d a, int control) {
    return EACH_LANE(__m512d, 8, a[(k & 6) + (control >> k & 1)]);
}

static inline __m512d permute_in_halves(__m512d a, int control) {
    return EACH_LANE(__m512d, 8, a[(k & 4) + (control >> 2 * (k % 4) & 3)]);
}

static inline __m512 permute_floats(__m512 a, int control) {
    return EACH_LANE(__m512, 16, a[(k & 12) + (control >> 2 * (k % 4) & 3)]);
}

static inline __m256 half_of(__m512 a, int half) {
    return EACH_LANE(__m256, 8, a[8 * half + k]);
}

static inline double largest_lane(__m512d a) {
    for (int k = 1; k < 8; k++)
        a[0] = a[0] > a[k] ? a[0] : a[k];
    return a[0];
}

#define SUM_OF_LANES(v, lanes)                                                                     \
    ({                                                                                             \
        __auto_type sums_ = (v);                                                                   \
        for (int half = (lanes) / 2; half > 0; half /= 2)                                          \
            for (int k = 0; k < half; k++)                                                         \
                sums_[k] += sums_[k + half];                                                       \
        sums_[0];                                                                                  \
    })

/* It keeps only the 14 bits that the instruction promises. */
static inline double rough_inverse_root(double a) {
    const double root = 1 / __builtin_sqrt(a);
    uint64_t bits;
    __builtin_memcpy(&bits, &root, sizeof bits);
    bits &= UINT64_MAX << 38;
    __builtin_memcpy(&a, &bits, sizeof a);
    return a;
}

#undef _mm512_reduce_add_ps
#undef _mm512_reduce_add_pd
#undef _mm512_rsqrt14_ps
#undef _mm512_rsqrt14_pd
#undef _mm512_maskz_loadu_ps
#undef _mm512_maskz_loadu_pd
#undef _mm512_mask_storeu_ps
#undef _mm512_mask_storeu_pd
#undef _mm512_madd_epi16
#undef _mm512_mask_expand_pd
#define _mm512_reduce_add_ps(v) SUM_OF_LANES(v, 16)
#define _mm512_reduce_add_pd(v) SUM_OF_LANES(v, 8)
#define _mm512_rsqrt14_ps(v) EACH_LANE(__m512, 16, (float)rough_inverse_root((v)[k]))
#define _mm512_rsqrt14_pd(v) EACH_LANE(__m512d, 8, rough_inverse_root((v)[k]))
#define _mm512_maskz_loadu_ps(mask, from) EACH_LANE(__m512, 16, (mask) >> k & 1 ? (from)[k] : 0)
#define _mm512_maskz_loadu_pd(mask, from) EACH_LANE(__m512d, 8, (mask) >> k & 1 ? (from)[k] : 0)
#define _mm512_mask_storeu_ps(to, mask, v)                                                         \
    EACH_LANE(__m512, 16, (mask) >> k & 1 ? (to)[k] = (v)[k] : 0)
#define _mm512_mask_storeu_pd(to, mask, v)                                                         \
    EACH_LANE(__m512d, 8, (mask) >> k & 1 ? (to)[k] = (v)[k] : 0)
#define _mm512_mask_expand_pd(others, mask, v)                                                     \
    EACH_LANE(__m512d, 8,                                                                          \
              (mask) >> k & 1 ? (v)[__builtin_popcount((mask) % (1U << k))] : (others)[k])
#define _mm512_madd_epi16 simde_mm512_madd_epi16

#undef _mm512_shuffle_f64x2
#undef _mm512_permute_ps
#undef _mm512_cvtps_epi32
#undef _mm512_permute_pd
#undef _mm512_permutex_pd
#undef _mm512_extractf32x8_ps
#undef _mm512_reduce_max_pd
#undef _mm512_cmplt_epi32_mask
#undef _mm512_cvtepi32_epi64
#undef _mm512_cvtepi32_pd
#undef _mm512_cvttpd_epi32
#define _mm512_shuffle_f64x2 shuffle_quarters
#define _mm512_permute_ps permute_floats
#define _mm512_cvtps_epi32(a)                                                                      \
    ((__m512i)EACH_LANE(sixteen_integers, 16, _mm_cvtss_si32(_mm_set_ss((a)[k]))))
#define _mm512_permute_pd permute_in_quarters
#define _mm512_permutex_pd permute_in_halves
#define _mm512_extractf32x8_ps half_of
#define _mm512_reduce_max_pd largest_lane
#define _mm512_cmplt_epi32_mask(a, b) _mm512_cmpgt_epi32_mask(b, a)
#define _mm512_cvtepi32_epi64(a)                                                                   \
    ((__m512i) __builtin_convertvector((eight_integers)(a), eight_longs))
#define _mm512_cvtepi32_pd(a) __builtin_convertvector((eight_integers)(a), __m512d)
#define _mm512_cvttpd_epi32(a) ((__m256i) __builtin_convertvector(a, eight_integers))

#endif
