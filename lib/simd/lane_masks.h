/* Without mask registers, a mask is a vector of all ones or all zeros in each lane. */
#ifndef HPC_SIMD_LANE_MASKS_H
#define HPC_SIMD_LANE_MASKS_H

typedef vec vmask;

HPC_INLINE vec vec_keep(vmask mask, vec v) {
    return (vec)((vec_bits)mask & (vec_bits)v);
}

HPC_INLINE vmask mask_and(vmask a, vmask b) {
    return vec_keep(a, b);
}

HPC_INLINE vec vec_add_if(vmask mask, vec a, vec b) {
    return a + vec_keep(mask, b);
}

HPC_INLINE vec vec_subtract_if(vmask mask, vec a, vec b) {
    return a - vec_keep(mask, b);
}

#endif
