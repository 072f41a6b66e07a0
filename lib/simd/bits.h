/* The bits of a vector, for every instruction set whose vectors have more than one lane. */
#ifndef HPC_SIMD_BITS_H
#define HPC_SIMD_BITS_H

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

HPC_INLINE vec vec_bits_minus_half(uint64_t from, vec v) {
    return (vec)(from - ((vec_bits)v >> 1));
}
#endif

#endif
