/* Dot and cross products in each lane. It needs `vec` before it, which the GPU plugin
 * defines too. */
#ifndef HPC_SIMD_PRODUCTS_H
#define HPC_SIMD_PRODUCTS_H

HPC_INLINE vec dot_product(const vec *a, const vec *b) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

HPC_INLINE vec cross_component(const vec *a, const vec *b, int c) {
    return a[(c + 1) % 3] * b[(c + 2) % 3] - a[(c + 2) % 3] * b[(c + 1) % 3];
}

HPC_INLINE void cross_product(const vec *a, const vec *b, vec *to) {
    UNROLL
    for (int c = 0; c < 3; c++)
        to[c] = cross_component(a, b, c);
}

#endif
