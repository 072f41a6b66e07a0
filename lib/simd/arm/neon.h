/* 128-bit vectors with FMA. */
#ifndef HPC_SIMD_ARM_NEON_H
#define HPC_SIMD_ARM_NEON_H

#include "core/base.h"

#include <arm_neon.h>

#define VEC_ARM
#define VEC_REGISTERS 32
#define VEC_HAS_FMA 1
#define VEC_HAS_MASKS 0
#define VEC_HAS_RSQRT14 0
#define VEC_BROADCASTS_OPERANDS 0

#define VEC_BYTES 16

#ifdef VEC_FLOAT
typedef float real;
#define VEC_OP(name) name##_f32
#define VEC_WIDTH 4
#else
typedef double real;
#define VEC_OP(name) name##_f64
#define VEC_WIDTH 2
#endif

typedef real vec __attribute__((vector_size(VEC_BYTES)));

HPC_INLINE vec vec_set(real value) {
    return VEC_OP(vdupq_n)(value);
}

HPC_INLINE vec vec_load(const real *from) {
    return VEC_OP(vld1q)(from);
}

HPC_INLINE void vec_store(real *to, vec v) {
    __builtin_memcpy(to, &v, sizeof v);
}

HPC_INLINE vec vec_fma(vec a, vec b, vec c) {
    return VEC_OP(vfmaq)(c, a, b);
}

HPC_INLINE vec vec_madd(vec a, vec b, vec c) {
    return vec_fma(a, b, c);
}

HPC_INLINE vec vec_sqrt(vec v) {
    return VEC_OP(vsqrtq)(v);
}

HPC_INLINE vec vec_abs(vec v) {
    return VEC_OP(vabsq)(v);
}

#include "simd/bits.h"
#include "simd/lane_masks.h"

HPC_INLINE vmask vec_less(vec a, vec b) {
    return (vmask)VEC_OP(vcltq)(a, b);
}

HPC_INLINE vmask vec_at_most(vec a, vec b) {
    return (vmask)VEC_OP(vcleq)(a, b);
}

HPC_INLINE vec vec_select(vmask mask, vec yes, vec no) {
    return (vec)vbslq_u8((uint8x16_t)mask, (uint8x16_t)yes, (uint8x16_t)no);
}

/* NEON's own minimum and maximum treat NaN and the sign of zero in another way. */
HPC_INLINE vec vec_min(vec a, vec b) {
    return vec_select(vec_less(a, b), a, b);
}

HPC_INLINE vec vec_max(vec a, vec b) {
    return vec_select(vec_less(b, a), a, b);
}

/* Of four lanes that are all ones or all zeros. */
HPC_INLINE unsigned four_lane_bits(uint32x4_t lanes) {
    return vaddvq_u32(lanes & (uint32x4_t){1, 2, 4, 8});
}

HPC_INLINE unsigned mask_bits(vmask mask) {
#ifdef VEC_FLOAT
    return four_lane_bits((uint32x4_t)mask);
#else
    return (unsigned)vaddvq_u64((uint64x2_t)mask & (uint64x2_t){1, 2});
#endif
}

#ifdef VEC_FLOAT

HPC_INLINE real vec_sum(vec v) {
    return vaddvq_f32(v);
}

/* 1 / sqrt(v) to 15 bits: the estimate has 8, and one Newton step follows it. */
HPC_INLINE vec vec_rsqrt_estimate(vec v) {
    const vec y = vrsqrteq_f32(v);
    return y * vrsqrtsq_f32(v, y * y);
}

#else

HPC_INLINE real vec_sum(vec v) {
    return vaddvq_f64(v);
}

HPC_INLINE vec vec_truncate(vec v, uint32_t *whole) {
    const int64x2_t integers = vcvtq_s64_f64(v);
    vst1_u32(whole, vmovn_u64((uint64x2_t)integers));
    return vcvtq_f64_s64(integers);
}

HPC_INLINE vec_bits bits_multiply(vec_bits a, uint32_t b) {
    return vmull_n_u32(vmovn_u64(a), b);
}

/* In assembly, which keeps the compiler from hoisting loads until the registers run out. */
HPC_INLINE vec vec_accumulate(vec sum, vec a, vec b) {
    __asm__ volatile("fmla %0.2d, %1.2d, %2.2d" : "+w"(sum) : "w"(a), "w"(b));
    return sum;
}

#include "simd/two_lanes.h"

#endif
#endif
