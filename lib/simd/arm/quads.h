/* The operations of simd/quads.h for NEON, where a vector of floats is one quad. Two doubles are
 * too few for any. simd/x86/quads.h says what each must do. */
#ifndef HPC_SIMD_ARM_QUADS_H
#define HPC_SIMD_ARM_QUADS_H

HPC_INLINE bool vec_shares_bits(vec v, vwhole bits) {
    return vmaxvq_u32((uint32x4_t)((vwhole)v & bits)) != 0;
}

#ifdef VEC_FLOAT

HPC_INLINE vec quads_load(const real *const *from) {
    return vec_load(from[0]);
}

HPC_INLINE vec quads_repeat(const real *from) {
    return vec_load(from);
}

HPC_INLINE void quads_spread(const real *const *from, vec *out) {
    UNROLL
    for (int c = 0; c < 4; c++)
        out[c] = vec_set(from[0][c]);
}

HPC_INLINE vec quads_sum_four(const vec *v) {
    return vpaddq_f32(vpaddq_f32(v[0], v[1]), vpaddq_f32(v[2], v[3]));
}

HPC_INLINE void quads_transpose(vec *v) {
    const vec low = vzip1q_f32(v[0], v[2]), high = vzip2q_f32(v[0], v[2]),
              next_low = vzip1q_f32(v[1], v[3]), next_high = vzip2q_f32(v[1], v[3]);
    v[0] = vzip1q_f32(low, next_low);
    v[1] = vzip2q_f32(low, next_low);
    v[2] = vzip1q_f32(high, next_high);
    v[3] = vzip2q_f32(high, next_high);
}

HPC_INLINE vwhole quads_sum_three(vwhole x, vwhole y, vwhole z) {
    return vpaddq_u32(vpaddq_u32(x, y), vpaddq_u32(z, z));
}

HPC_INLINE uint64x2_t widen_half(vwhole row, int half) {
    return (uint64x2_t)(half ? vmovl_high_s32((int32x4_t)row)
                             : vmovl_s32(vget_low_s32((int32x4_t)row)));
}

HPC_INLINE vwhole vec_nearest_whole(vec v) {
    return (vwhole)vcvtnq_s32_f32(v);
}

HPC_INLINE void quads_accumulate(int64_t *const *to, vwhole rows, bool subtract) {
    UNROLL
    for (int half = 0; half < 2; half++) {
        uint64_t *place = (uint64_t *)to[0] + 2 * half;
        const uint64x2_t terms = widen_half(rows, half);
        vst1q_u64(place, subtract ? vld1q_u64(place) - terms : vld1q_u64(place) + terms);
    }
}

HPC_INLINE unsigned compress_four(void *to, const void *from, unsigned bits) {
    unsigned count = 0;
    UNROLL
    for (int k = 0; k < 4; k++) {
        __builtin_memcpy((uint64_t *)to + count, (const uint64_t *)from + k, sizeof(uint64_t));
        count += bits >> k & 1;
    }
    return count;
}

#endif
#endif
