/* 256-bit vectors with FMA. */
#ifndef HPC_SIMD_X86_AVX2_H
#define HPC_SIMD_X86_AVX2_H

#define VEC_PREFIX _mm256_
#define VEC_BYTES 32
#define VEC_REGISTERS 16
#define VEC_HAS_FMA 1
#define VEC_HAS_MASKS 0
#define VEC_HAS_RSQRT14 0
#define VEC_BROADCASTS_OPERANDS 0
#include "simd/x86/common.h"

#ifdef VEC_FLOAT

HPC_INLINE real vec_sum(vec v) {
    __m128 half = _mm256_castps256_ps128(v) + _mm256_extractf128_ps(v, 1);
    half += _mm_movehl_ps(half, half);
    return half[0] + half[1];
}

/* 1 / sqrt(v) to 11 bits. */
HPC_INLINE vec vec_rsqrt_estimate(vec v) {
    return _mm256_rsqrt_ps(v);
}

#else

HPC_INLINE real vec_sum(vec v) {
    __m128d half = _mm256_castpd256_pd128(v) + _mm256_extractf128_pd(v, 1);
    return half[0] + half[1];
}

HPC_INLINE vec vec_truncate(vec v, uint32_t *whole) {
    __m128i integers = _mm256_cvttpd_epi32(v);
    _mm_storeu_si128((__m128i *)whole, integers);
    return _mm256_cvtepi32_pd(integers);
}

/* A count, not a mask: the masked store is microcoded on AMD, and emulators fault on
 * masked loads. */
typedef int64_t vpart;

HPC_INLINE vpart vec_part(int64_t lanes) {
    return lanes;
}

HPC_INLINE vec vec_load_part(const real *from, vpart part) {
    if (part == 4)
        return vec_load(from);
    if (part == 3)
        return _mm256_set_m128d(_mm_load_sd(from + 2), _mm_loadu_pd(from));
    if (part == 2)
        return _mm256_zextpd128_pd256(_mm_loadu_pd(from));
    return part == 1 ? (vec)_mm256_zextpd128_pd256(_mm_load_sd(from)) : vec_set(0);
}

HPC_INLINE vec vec_load_repeating(const real *from, vpart part) {
    if (part == 4)
        return vec_load(from);
    if (part == 3)
        return _mm256_set_m128d(_mm_loaddup_pd(from + 2), _mm_loadu_pd(from));
    return part == 2 ? (vec)_mm256_loadu2_m128d(from, from) : vec_set(*from);
}

HPC_INLINE vec vec_repeat_last(vec v, vpart part) {
    if (part == 3)
        return _mm256_permute4x64_pd(v, 0xF9);
    return part == 2 ? _mm256_permute4x64_pd(v, 0xEE) : _mm256_permute4x64_pd(v, 0xFF);
}

HPC_INLINE void vec_store_part(real *to, vpart part, vec v) {
    if (part == 4) {
        vec_store(to, v);
        return;
    }
    if (part & 2)
        _mm_storeu_pd(to, _mm256_castpd256_pd128(v));
    if (part & 1)
        to[part - 1] = part == 1 ? v[0] : v[2];
}

#endif
#endif
