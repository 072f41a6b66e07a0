/* 512-bit vectors with mask registers. */
#ifndef HPC_SIMD_X86_AVX512_H
#define HPC_SIMD_X86_AVX512_H

#define VEC_PREFIX _mm512_
#define VEC_BYTES 64
#define VEC_REGISTERS 32
#define VEC_HAS_FMA 1
#define VEC_HAS_MASKS 1
#define VEC_HAS_RSQRT14 1
#define VEC_BROADCASTS_OPERANDS 1
#include "simd/x86/common.h"

#ifdef VEC_FLOAT
typedef __mmask16 vmask;
#define VEC_COMPARE _mm512_cmp_ps_mask
#else
typedef __mmask8 vmask;
#define VEC_COMPARE _mm512_cmp_pd_mask
#endif
typedef vmask vpart;

HPC_INLINE vpart vec_part(int64_t lanes) {
    return (vpart)((1U << lanes) - 1);
}

HPC_INLINE vec vec_load_part(const real *from, vpart part) {
    return VEC_OP(maskz_loadu)(part, from);
}

HPC_INLINE void vec_store_part(real *to, vpart part, vec v) {
    VEC_OP(mask_storeu)(to, part, v);
}

HPC_INLINE vmask vec_less(vec a, vec b) {
    return VEC_COMPARE(a, b, _CMP_LT_OQ);
}

HPC_INLINE vmask vec_at_most(vec a, vec b) {
    return VEC_COMPARE(a, b, _CMP_LE_OQ);
}

HPC_INLINE vmask mask_and(vmask a, vmask b) {
    return a & b;
}

HPC_INLINE unsigned mask_bits(vmask mask) {
    return mask;
}

HPC_INLINE vec vec_select(vmask mask, vec yes, vec no) {
    return VEC_OP(mask_blend)(mask, no, yes);
}

HPC_INLINE vec vec_keep(vmask mask, vec v) {
    return VEC_OP(maskz_mov)(mask, v);
}

HPC_INLINE vec vec_add_if(vmask mask, vec a, vec b) {
    return VEC_OP(mask_add)(a, mask, a, b);
}

HPC_INLINE vec vec_subtract_if(vmask mask, vec a, vec b) {
    return VEC_OP(mask_sub)(a, mask, a, b);
}

HPC_INLINE real vec_sum(vec v) {
    return VEC_OP(reduce_add)(v);
}

#ifndef VEC_FLOAT
/* In these two, lanes outside the part keep their value and raise no flag. */
HPC_INLINE vec vec_accumulate_part(vec sum, vec a, vec b, vpart part) {
#ifdef __AVX512F__
    __asm__ volatile("vfmadd231pd %2, %1, %0%{%3%}" : "+v"(sum) : "v"(a), "v"(b), "Yk"(part));
    return sum;
#else /* as the tests compile it for other processors */
    return vec_select(part, vec_fma(vec_keep(part, a), vec_keep(part, b), vec_keep(part, sum)),
                      sum);
#endif
}

#ifdef __AVX512F__
/* The same, or for all lanes, with a factor that the instruction itself loads and repeats. */
#define VEC_LOADS_FACTORS
HPC_INLINE vec vec_accumulate_loading(vec sum, vec a, const double *b, bool whole, vpart part) {
    if (whole)
        __asm__ volatile("vfmadd231pd %2%{1to8%}, %1, %0" : "+v"(sum) : "v"(a), "m"(*b));
    else
        __asm__ volatile("vfmadd231pd %2%{1to8%}, %1, %0%{%3%}"
                         : "+v"(sum)
                         : "v"(a), "m"(*b), "Yk"(part));
    return sum;
}
#endif

HPC_INLINE vec vec_scale_part(vec v, vec factor, vpart part) {
#ifdef __AVX512F__
    __asm__("vmulpd %1, %0, %0%{%2%}" : "+v"(v) : "v"(factor), "Yk"(part));
    return v;
#else
    return vec_select(part, vec_keep(part, v) * vec_keep(part, factor), v);
#endif
}

HPC_INLINE vec vec_truncate(vec v, uint32_t *whole) {
    __m256i integers = _mm512_cvttpd_epi32(v);
    _mm256_storeu_si256((__m256i *)whole, integers);
    return _mm512_cvtepi32_pd(integers);
}
#endif

#define VEC_HAS_FOUR_SUMS 1

/* Four reductions that share their shuffles. */
HPC_INLINE void vec_store_four_sums(real *to, const vec *v) {
    vec ab = VEC_OP(unpacklo)(v[0], v[1]) + VEC_OP(unpackhi)(v[0], v[1]);
    vec cd = VEC_OP(unpacklo)(v[2], v[3]) + VEC_OP(unpackhi)(v[2], v[3]);
#ifdef VEC_FLOAT
    vec all = _mm512_shuffle_ps(ab, cd, 0x44) + _mm512_shuffle_ps(ab, cd, 0xEE);
    __m256 half = _mm512_castps512_ps256(all) + _mm512_extractf32x8_ps(all, 1);
    _mm_storeu_ps(to, _mm256_castps256_ps128(half) + _mm256_extractf128_ps(half, 1));
#else
    vec all = _mm512_shuffle_f64x2(ab, cd, 0x44) + _mm512_shuffle_f64x2(ab, cd, 0xEE);
    all = _mm512_shuffle_f64x2(all, all, 0x08) + _mm512_shuffle_f64x2(all, all, 0x0D);
    _mm256_storeu_pd(to, _mm512_castpd512_pd256(all));
#endif
}

/* 1 / sqrt(v) to 14 bits. */
HPC_INLINE vec vec_rsqrt_estimate(vec v) {
    return VEC_OP(rsqrt14)(v);
}

#endif
