/* The operations of simd/lanes.h that need NEON instructions. */
#ifndef HPC_SIMD_ARM_LANES_H
#define HPC_SIMD_ARM_LANES_H

HPC_INLINE unsigned words_below(words a, words b) {
    return four_lane_bits(vcltq_s32((int32x4_t)a, (int32x4_t)b));
}

HPC_INLINE words shorts_subtract(words a, words b) {
    return (words)vsubq_u16((uint16x8_t)a, (uint16x8_t)b);
}

HPC_INLINE int32x4_t low_products(words a, words b) {
    return vmull_s16(vget_low_s16((int16x8_t)a), vget_low_s16((int16x8_t)b));
}

HPC_INLINE int32x4_t high_products(words a, words b) {
    return vmull_high_s16((int16x8_t)a, (int16x8_t)b);
}

HPC_INLINE words shorts_scale(words a, words factor) {
    return (words)vuzp2q_s16((int16x8_t)low_products(a, factor),
                             (int16x8_t)high_products(a, factor));
}

HPC_INLINE words shorts_square(words a) {
    return (words)vpaddq_s32(low_products(a, a), high_products(a, a));
}

HPC_INLINE void shorts_store(uint32_t *to, vec low, vec high) {
    vst1_u32(to, vmovn_u64(((vec_bits)low & 0xFFFF) | (vec_bits)high << 16));
}

HPC_INLINE floats floats_add_square(floats a, floats sum) {
    return vfmaq_f32(sum, a, a);
}

HPC_INLINE unsigned four_signs(four_floats v) {
    return four_lane_bits(vcltzq_s32((int32x4_t)v));
}

#endif
