/* 128-bit vectors. */
#ifndef HPC_SIMD_VEC_SSE2_H
#define HPC_SIMD_VEC_SSE2_H

#define VEC_PREFIX _mm_
#define VEC_BYTES 16
#define VEC_REGISTERS 16
#define VEC_HAS_FMA 0
#define VEC_HAS_MASKS 0
#define VEC_HAS_RSQRT14 0
#include "simd/vec_x86.h"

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

typedef int64_t vpart;

HPC_INLINE vpart vec_part(int64_t lanes) {
    return lanes;
}

HPC_INLINE vec vec_load_part(const real *from, vpart part) {
    if (part == 2)
        return vec_load(from);
    return part == 1 ? (vec)_mm_load_sd(from) : vec_set(0);
}

HPC_INLINE vec vec_load_repeating(const real *from, vpart part) {
    return part == 2 ? vec_load(from) : vec_set(*from);
}

HPC_INLINE void vec_store_part(real *to, vpart part, vec v) {
    if (part == 2)
        vec_store(to, v);
    else if (part == 1)
        _mm_store_sd(to, v);
}

#endif
#endif
