/* The operations that SSE2, AVX2 and AVX-512 spell alike, but for the names that VEC_OP makes. */
#ifndef HPC_SIMD_X86_COMMON_H
#define HPC_SIMD_X86_COMMON_H

#include "core/base.h"

#include <immintrin.h>

#define VEC_X86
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

#include "simd/bits.h"

#ifndef VEC_FLOAT
HPC_INLINE vec_bits bits_multiply(vec_bits a, uint32_t b) {
    typedef long long native __attribute__((vector_size(VEC_BYTES)));
    return (vec_bits)VEC_NAME(VEC_PREFIX, mul, _epu32)((native)a, (native)((vec_bits){0} + b));
}

/* In assembly, because compilers otherwise shuffle a full register file and end up spilling it. */
HPC_INLINE vec vec_accumulate(vec sum, vec a, vec b) {
#if VEC_HAS_FMA && (VEC_BYTES < 64 || defined(__AVX512F__))
    __asm__ volatile("vfmadd231pd %2, %1, %0" : "+v"(sum) : "v"(a), "v"(b));
    return sum;
#else
    return vec_madd(a, b, sum);
#endif
}
#endif

#if VEC_BYTES < 64
#include "simd/lane_masks.h"

HPC_INLINE vmask vec_less(vec a, vec b) {
    return (vec)(a < b);
}

HPC_INLINE vmask vec_at_most(vec a, vec b) {
    return (vec)(a <= b);
}

HPC_INLINE unsigned mask_bits(vmask mask) {
    return (unsigned)VEC_OP(movemask)(mask);
}

HPC_INLINE vec vec_select(vmask mask, vec yes, vec no) {
    return (vec)((vec_bits)vec_keep(mask, yes) | (~(vec_bits)mask & (vec_bits)no));
}

#endif

#endif
