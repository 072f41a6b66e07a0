/* 128-bit vectors. */
#ifndef HPC_SIMD_X86_SSE2_H
#define HPC_SIMD_X86_SSE2_H

#define VEC_PREFIX _mm_
#define VEC_BYTES 16
#define VEC_REGISTERS 16
#define VEC_HAS_FMA 0
#define VEC_HAS_MASKS 0
#define VEC_HAS_RSQRT14 0
#define VEC_BROADCASTS_OPERANDS 0
#include "simd/x86/common.h"

#ifdef VEC_FLOAT

HPC_INLINE real vec_sum(vec v) {
    return (v[0] + v[2]) + (v[1] + v[3]);
}

#else

HPC_INLINE real vec_sum(vec v) {
    return v[0] + v[1];
}

HPC_INLINE vec vec_truncate(vec v, uint32_t *whole) {
    __m128i integers = _mm_cvttpd_epi32(v);
    _mm_storel_epi64((__m128i *)whole, integers);
    return _mm_cvtepi32_pd(integers);
}

#include "simd/two_lanes.h"

#endif
#endif
