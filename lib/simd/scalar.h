/* Vectors of one lane: the generic CPU path, and one GPU thread. It has no include guard, because
 * the GPU plugin includes it once for each precision, in separate namespaces. */
#include <math.h>

#undef VEC_LIBM
#ifdef VEC_FLOAT
typedef float real;
#define VEC_LIBM(name) name##f
#else
typedef double real;
#define VEC_LIBM(name) name
#endif

typedef real vec;
typedef bool vmask;
typedef bool vpart;

#define VEC_WIDTH 1
#define VEC_REGISTERS 16
#define VEC_HAS_FMA 0
#define VEC_HAS_MASKS 0
#define VEC_HAS_RSQRT14 0
#define VEC_BROADCASTS_OPERANDS                                                                    \
    0 /* an operand can be a scalar in memory, and so take no register */

HPC_INLINE vec vec_set(real value) {
    return value;
}

HPC_INLINE vec vec_load(const real *from) {
    return *from;
}

HPC_INLINE void vec_store(real *to, vec v) {
    *to = v;
}

/* The first 0 to VEC_WIDTH lanes. Other lanes load as zero, and their memory is not touched. */
HPC_INLINE vpart vec_part(int64_t lanes) {
    return lanes > 0;
}

HPC_INLINE vec vec_load_part(const real *from, vpart part) {
    return part ? *from : 0;
}

/* For a part of at least one lane. The other lanes repeat lanes of the part. */
HPC_INLINE vec vec_load_repeating(const real *from, vpart part) {
    (void)part;
    return *from;
}

/* The last few lanes, but not all, as vec_load_repeating would have loaded them. */
HPC_INLINE vec vec_repeat_last(vec v, vpart part) {
    (void)part;
    return vec_set(v);
}

HPC_INLINE void vec_store_part(real *to, vpart part, vec v) {
    if (part)
        *to = v;
}

/* a * b + c, rounded once on every instruction set, however slowly. */
HPC_INLINE vec vec_fma(vec a, vec b, vec c) {
    return VEC_LIBM(fma)(a, b, c);
}

/* a * b + c, the fastest way. */
HPC_INLINE vec vec_madd(vec a, vec b, vec c) {
#ifdef __CUDA_ARCH__
    return vec_fma(a, b, c);
#else
    return a * b + c;
#endif
}

/* vec_madd that leaves the sum in its register. */
HPC_INLINE vec vec_accumulate(vec sum, vec a, vec b) {
    return vec_madd(a, b, sum);
}

HPC_INLINE vec vec_sqrt(vec v) {
    return VEC_LIBM(sqrt)(v);
}

HPC_INLINE vec vec_abs(vec v) {
    return VEC_LIBM(fabs)(v);
}

/* Both give b where either is NaN. */
HPC_INLINE vec vec_min(vec a, vec b) {
    return a < b ? a : b;
}

HPC_INLINE vec vec_max(vec a, vec b) {
    return a > b ? a : b;
}

/* The magnitude, which must be positive, with the sign of `sign`. */
HPC_INLINE vec vec_with_sign(vec magnitude, vec sign) {
    return VEC_LIBM(copysign)(magnitude, sign);
}

HPC_INLINE vmask vec_less(vec a, vec b) {
    return a < b;
}

HPC_INLINE vmask vec_at_most(vec a, vec b) {
    return a <= b;
}

HPC_INLINE vmask mask_and(vmask a, vmask b) {
    return a && b;
}

/* Bit i is lane i. */
HPC_INLINE unsigned mask_bits(vmask mask) {
    return mask;
}

HPC_INLINE vec vec_select(vmask mask, vec yes, vec no) {
    return mask ? yes : no;
}

/* v where the mask holds, and else +0. */
HPC_INLINE vec vec_keep(vmask mask, vec v) {
    return mask ? v : 0;
}

/* a + b where the mask holds, and else a, though -0 may become +0. */
HPC_INLINE vec vec_add_if(vmask mask, vec a, vec b) {
    return mask ? a + b : a;
}

/* a - b where the mask holds, and else a. */
HPC_INLINE vec vec_subtract_if(vmask mask, vec a, vec b) {
    return mask ? a - b : a;
}

HPC_INLINE real vec_sum(vec v) {
    return v;
}

#ifndef VEC_FLOAT
/* Drops the fraction of |v| < 2^31, and gives the result as integers too. */
HPC_INLINE vec vec_truncate(vec v, uint32_t *whole) {
    *whole = (uint32_t)(int32_t)v;
    return (int32_t)v;
}

/* The bits of each lane, which take integer operations like a scalar. */
typedef uint64_t vec_bits;

HPC_INLINE vec_bits bits_of_vec(vec v) {
    return bits_of(v);
}

HPC_INLINE vec vec_of_bits(vec_bits bits) {
    return double_of(bits);
}

/* The whole product of the low 32 bits of each. */
HPC_INLINE vec_bits bits_multiply(vec_bits a, uint32_t b) {
    return (uint64_t)(uint32_t)a * b;
}

/* The double whose bits are `from` minus half the bits of v. */
HPC_INLINE vec vec_bits_minus_half(uint64_t from, vec v) {
    return double_of(from - (bits_of(v) >> 1));
}
#endif
