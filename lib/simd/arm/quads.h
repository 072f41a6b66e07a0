/* The operations of simd/quads.h for NEON, where a vector is one quad. simd/x86/quads.h says what
 * each must do. */
#ifndef HPC_SIMD_ARM_QUADS_H
#define HPC_SIMD_ARM_QUADS_H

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

#ifdef VEC_FLOAT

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

HPC_INLINE bool vec_shares_bits(vec v, vwhole bits) {
    return vmaxvq_u32((vwhole)v & bits) != 0;
}

HPC_INLINE vwhole vec_nearest_whole(vec v) {
    return (vwhole)vcvtnq_s32_f32(v);
}

#else

HPC_INLINE vec quads_sum_four(const vec *v) {
    return vec_join(vpaddq_f64(LOW_HALF(v[0]) + HIGH_HALF(v[0]), LOW_HALF(v[1]) + HIGH_HALF(v[1])),
                    vpaddq_f64(LOW_HALF(v[2]) + HIGH_HALF(v[2]), LOW_HALF(v[3]) + HIGH_HALF(v[3])));
}

HPC_INLINE void quads_transpose(vec *v) {
    const vec a = v[0], b = v[1], c = v[2], d = v[3];
    v[0] = vec_join(vzip1q_f64(LOW_HALF(a), LOW_HALF(b)), vzip1q_f64(LOW_HALF(c), LOW_HALF(d)));
    v[1] = vec_join(vzip2q_f64(LOW_HALF(a), LOW_HALF(b)), vzip2q_f64(LOW_HALF(c), LOW_HALF(d)));
    v[2] = vec_join(vzip1q_f64(HIGH_HALF(a), HIGH_HALF(b)), vzip1q_f64(HIGH_HALF(c), HIGH_HALF(d)));
    v[3] = vec_join(vzip2q_f64(HIGH_HALF(a), HIGH_HALF(b)), vzip2q_f64(HIGH_HALF(c), HIGH_HALF(d)));
}

HPC_INLINE uint64x2_t widen_half(vwhole row, int half) {
    return half ? HIGH_HALF(row) : LOW_HALF(row);
}

HPC_INLINE native even_less_odd(vwhole a, vwhole b) {
    const uint64x2_t one = LOW_HALF(a) + HIGH_HALF(a), other = LOW_HALF(b) + HIGH_HALF(b);
    return (native)(vzip1q_u64(one, other) - vzip2q_u64(one, other));
}

HPC_INLINE vwhole quads_sum_three(vwhole x, vwhole y, vwhole z) {
    return (vwhole)vec_join(even_less_odd(x, y), even_less_odd(z, z));
}

HPC_INLINE bool vec_shares_bits(vec v, vwhole bits) {
    const vwhole shared = (vwhole)v & bits;
    return vmaxvq_u32((uint32x4_t)(LOW_HALF(shared) | HIGH_HALF(shared))) != 0;
}

HPC_INLINE void vec_from_rows(const double *const *row, int width, vec *out) {
    UNROLL
    for (int c = 0; c < width; c++)
        out[c] = (vec){row[0][c], row[1][c], row[2][c], row[3][c]};
}

#endif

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
