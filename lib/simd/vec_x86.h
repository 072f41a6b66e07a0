/* The operations that SSE2, AVX2 and AVX-512 spell alike, but for the names that VEC_OP makes. */
#ifndef HPC_SIMD_VEC_X86_H
#define HPC_SIMD_VEC_X86_H

#include "core/base.h"

#include <immintrin.h>

#define VEC_PASTE(prefix, name, suffix) prefix##name##suffix
#define VEC_NAME(prefix, name, suffix) VEC_PASTE(prefix, name, suffix)

#ifdef VEC_FLOAT
typedef float real;
#define VEC_OP(name) VEC_NAME(VEC_PREFIX, name, _ps)
#define VEC_WIDTH (VEC_BYTES / 4)
#define VEC_LANE_FMA __builtin_fmaf
#else
typedef double real;
#define VEC_OP(name) VEC_NAME(VEC_PREFIX, name, _pd)
#define VEC_WIDTH (VEC_BYTES / 8)
#define VEC_LANE_FMA __builtin_fma
#endif

typedef real vec __attribute__((vector_size(VEC_BYTES)));

HPC_INLINE vec vec_set(real value) {
    return VEC_OP(set1)(value);
}

HPC_INLINE vec vec_load(const real *from) {
    return VEC_OP(loadu)(from);
}

HPC_INLINE void vec_store(real *to, vec v) {
    VEC_OP(storeu)(to, v);
}

#if VEC_HAS_FMA
HPC_INLINE vec vec_fma(vec a, vec b, vec c) {
    return VEC_OP(fmadd)(a, b, c);
}

HPC_INLINE vec vec_madd(vec a, vec b, vec c) {
    return vec_fma(a, b, c);
}
#else
HPC_INLINE vec vec_fma(vec a, vec b, vec c) {
    for (int lane = 0; lane < VEC_WIDTH; lane++)
        c[lane] = VEC_LANE_FMA(a[lane], b[lane], c[lane]);
    return c;
}

HPC_INLINE vec vec_madd(vec a, vec b, vec c) {
    return a * b + c;
}
#endif

HPC_INLINE vec vec_sqrt(vec v) {
    return VEC_OP(sqrt)(v);
}

HPC_INLINE vec vec_abs(vec v) {
    return VEC_OP(andnot)(vec_set(-0.0F), v);
}

HPC_INLINE vec vec_min(vec a, vec b) {
    return VEC_OP(min)(a, b);
}

HPC_INLINE vec vec_max(vec a, vec b) {
    return VEC_OP(max)(a, b);
}

typedef uint64_t vec_bits __attribute__((vector_size(VEC_BYTES)));

HPC_INLINE vec vec_with_sign(vec magnitude, vec sign) {
    return (vec)((vec_bits)magnitude | ((vec_bits)sign & (vec_bits)vec_set(-0.0F)));
}

#ifndef VEC_FLOAT
HPC_INLINE vec_bits bits_of_vec(vec v) {
    return (vec_bits)v;
}

HPC_INLINE vec vec_of_bits(vec_bits bits) {
    return (vec)bits;
}

HPC_INLINE vec_bits bits_multiply(vec_bits a, uint32_t b) {
    typedef long long native __attribute__((vector_size(VEC_BYTES)));
    return (vec_bits)VEC_NAME(VEC_PREFIX, mul, _epu32)((native)a, (native)((vec_bits){0} + b));
}

HPC_INLINE vec vec_bits_minus_half(uint64_t from, vec v) {
    return (vec)(from - ((vec_bits)v >> 1));
}
#endif

#if VEC_BYTES < 64
/* Without mask registers, a mask is a vector of all ones or all zeros in each lane. */
typedef vec vmask;

HPC_INLINE vmask vec_less(vec a, vec b) {
    return (vec)(a < b);
}

HPC_INLINE vmask vec_at_most(vec a, vec b) {
    return (vec)(a <= b);
}

HPC_INLINE vec vec_keep(vmask mask, vec v) {
    return (vec)((vec_bits)mask & (vec_bits)v);
}

HPC_INLINE vmask mask_and(vmask a, vmask b) {
    return vec_keep(a, b);
}

HPC_INLINE unsigned mask_bits(vmask mask) {
    return (unsigned)VEC_OP(movemask)(mask);
}

HPC_INLINE vec vec_select(vmask mask, vec yes, vec no) {
    return (vec)((vec_bits)vec_keep(mask, yes) | (~(vec_bits)mask & (vec_bits)no));
}

HPC_INLINE vec vec_add_if(vmask mask, vec a, vec b) {
    return a + vec_keep(mask, b);
}

HPC_INLINE vec vec_subtract_if(vmask mask, vec a, vec b) {
    return a - vec_keep(mask, b);
}
#endif

#endif
