/* 128-bit vectors with FMA. Where VEC_QUADS asks for four doubles, a vector is two registers. */
#ifndef HPC_SIMD_ARM_NEON_H
#define HPC_SIMD_ARM_NEON_H

#include "core/base.h"

#include <arm_neon.h>

#define VEC_ARM
#define VEC_REGISTERS 32
#define VEC_HAS_FMA 1
#define VEC_HAS_MASKS 0
#define VEC_HAS_RSQRT14 0

#ifdef VEC_FLOAT
typedef float real;
typedef float32x4_t native;
#define VEC_OP(name) name##_f32
#define VEC_BYTES 16
#define VEC_WIDTH 4
#else
typedef double real;
typedef float64x2_t native;
#define VEC_OP(name) name##_f64
#ifdef VEC_QUADS
#define VEC_BYTES 32
#else
#define VEC_BYTES 16
#endif
#define VEC_WIDTH (VEC_BYTES / 8)
#endif

typedef real vec __attribute__((vector_size(VEC_BYTES)));

/* EACH_REGISTER applies a macro of three registers to all registers of three vectors. */
#if VEC_BYTES == 32
#define LOW_HALF(v) __builtin_shufflevector(v, v, 0, 1)
#define HIGH_HALF(v) __builtin_shufflevector(v, v, 2, 3)

HPC_INLINE vec vec_join(native low, native high) {
    return (vec){low[0], low[1], high[0], high[1]};
}

#define EACH_REGISTER(f, a, b, c)                                                                  \
    vec_join(f(LOW_HALF(a), LOW_HALF(b), LOW_HALF(c)), f(HIGH_HALF(a), HIGH_HALF(b), HIGH_HALF(c)))
#else
#define EACH_REGISTER(f, a, b, c) f(a, b, c)
#endif

#define NEON_FMA(a, b, c) VEC_OP(vfmaq)(c, a, b)
#define NEON_SQRT(a, b, c) VEC_OP(vsqrtq)(a)
#define NEON_ABS(a, b, c) VEC_OP(vabsq)(a)
#define NEON_LESS(a, b, c) (native) VEC_OP(vcltq)(a, b)
#define NEON_AT_MOST(a, b, c) (native) VEC_OP(vcleq)(a, b)
#define NEON_SELECT(mask, yes, no)                                                                 \
    (native) vbslq_u8((uint8x16_t)(mask), (uint8x16_t)(yes), (uint8x16_t)(no))

HPC_INLINE vec vec_set(real value) {
    const native all = VEC_OP(vdupq_n)(value);
#if VEC_BYTES == 32
    return vec_join(all, all);
#else
    return all;
#endif
}

HPC_INLINE vec vec_load(const real *from) {
#if VEC_BYTES == 32
    return vec_join(vld1q_f64(from), vld1q_f64(from + 2));
#else
    return VEC_OP(vld1q)(from);
#endif
}

HPC_INLINE void vec_store(real *to, vec v) {
    __builtin_memcpy(to, &v, sizeof v);
}

HPC_INLINE vec vec_fma(vec a, vec b, vec c) {
    return EACH_REGISTER(NEON_FMA, a, b, c);
}

HPC_INLINE vec vec_madd(vec a, vec b, vec c) {
    return vec_fma(a, b, c);
}

HPC_INLINE vec vec_sqrt(vec v) {
    return EACH_REGISTER(NEON_SQRT, v, v, v);
}

HPC_INLINE vec vec_abs(vec v) {
    return EACH_REGISTER(NEON_ABS, v, v, v);
}

#include "simd/bits.h"
#include "simd/lane_masks.h"

HPC_INLINE vmask vec_less(vec a, vec b) {
    return EACH_REGISTER(NEON_LESS, a, b, b);
}

HPC_INLINE vmask vec_at_most(vec a, vec b) {
    return EACH_REGISTER(NEON_AT_MOST, a, b, b);
}

HPC_INLINE vec vec_select(vmask mask, vec yes, vec no) {
    return EACH_REGISTER(NEON_SELECT, mask, yes, no);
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
#elif VEC_BYTES == 32
    return four_lane_bits(vuzp1q_u32((uint32x4_t)LOW_HALF(mask), (uint32x4_t)HIGH_HALF(mask)));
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
    const native y = vrsqrteq_f32(v);
    return y * vrsqrtsq_f32(v, y * y);
}

#elif VEC_BYTES == 32

HPC_INLINE real vec_sum(vec v) {
    return vaddvq_f64(LOW_HALF(v) + HIGH_HALF(v));
}

HPC_INLINE vec vec_truncate(vec v, uint32_t *whole) {
    const int64x2_t low = vcvtq_s64_f64(LOW_HALF(v)), high = vcvtq_s64_f64(HIGH_HALF(v));
    vst1q_u32(whole, vuzp1q_u32((uint32x4_t)low, (uint32x4_t)high));
    return vec_join(vcvtq_f64_s64(low), vcvtq_f64_s64(high));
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
