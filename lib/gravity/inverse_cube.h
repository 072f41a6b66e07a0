/* 1 / r^3 from r^2, without the divider. Each function replaces `count` vectors of r^2 and works on
 * them stage by stage, since one chain alone would leave the FMA units waiting. Results lack a
 * constant factor, which the caller applies once to the finished sum.
 *
 * There is no include guard: the GPU plugin includes this once for each precision. */

#undef FAST_CUBE_FACTOR
#ifndef VEC_FLOAT

enum {
    MOST_CHAINS = 4
};

/* Given y = k / r to 14 bits, and h = 1 - r^2 y^2 / k^2, the series 1 + 3h/2 + 15h^2/8 + 35h^3/16
 * corrects y^3 to double accuracy. Centred on its inflection point, the cubic takes two FMAs. */
HPC_INLINE void correct_cubes(vec *r2, vec *y, int count, double k2) {
    vec u[MOST_CHAINS];
    UNROLL
    for (int i = 0; i < count; i++) {
        vec y2 = y[i] * y[i];
        u[i] = vec_fma(r2[i], y2, vec_set(-9.0 / 7 * k2));
        y[i] = y[i] * y2;
    }
    UNROLL
    for (int i = 0; i < count; i++)
        r2[i] = vec_fma(u[i], u[i], vec_set(108.0 / 245 * k2 * k2));
    UNROLL
    for (int i = 0; i < count; i++)
        r2[i] = vec_fma(r2[i], u[i], vec_set(-528.0 / 1715 * k2 * k2 * k2));
    UNROLL
    for (int i = 0; i < count; i++)
        r2[i] = r2[i] * y[i];
}

/* Halving the exponent field gives 1 / r to 3.5%, and a minimax quadratic then gives
 * PORTABLE_K / r to 2.6e-5. Every operation is exactly specified, so the bits are the same
 * anywhere. */
#define PORTABLE_K 2.666518
#define PORTABLE_K3 (PORTABLE_K * PORTABLE_K * PORTABLE_K)
#define PORTABLE_CUBE_FACTOR (-35.0 / 16 / (PORTABLE_K3 * PORTABLE_K3 * PORTABLE_K3))

HPC_INLINE void portable_inverse_cubes(vec *r2, int count) {
    vec y[MOST_CHAINS], u[MOST_CHAINS];
    UNROLL
    for (int i = 0; i < count; i++)
        y[i] = vec_bits_minus_half(0x5FE6EC0000000000, r2[i]);
    UNROLL
    for (int i = 0; i < count; i++)
        u[i] = y[i] * y[i];
    UNROLL
    for (int i = 0; i < count; i++)
        u[i] = vec_fma(r2[i], u[i], vec_set(-1.66809102));
    UNROLL
    for (int i = 0; i < count; i++)
        u[i] = vec_fma(u[i], u[i], vec_set(2.22017547));
    UNROLL
    for (int i = 0; i < count; i++)
        y[i] = y[i] * u[i];
    correct_cubes(r2, y, count, PORTABLE_K * PORTABLE_K);
}

#endif

#if VEC_HAS_FMA && defined(VEC_FLOAT)

/* The first-order term is enough for a float. */
#define FAST_CUBE_FACTOR (-1.5)
HPC_INLINE void fast_inverse_cubes(vec *r2, int count) {
    vec y[4];
    UNROLL
    for (int i = 0; i < count; i++)
        y[i] = vec_rsqrt_estimate(r2[i]);
    UNROLL
    for (int i = 0; i < count; i++) {
        vec y2 = y[i] * y[i];
        r2[i] = vec_fma(r2[i], y2, vec_set(-5.0F / 3));
        y[i] *= y2;
    }
    UNROLL
    for (int i = 0; i < count; i++)
        r2[i] *= y[i];
}

#elif VEC_HAS_RSQRT14

#define FAST_CUBE_FACTOR (-35.0 / 16)
HPC_INLINE void fast_inverse_cubes(vec *r2, int count) {
    vec y[MOST_CHAINS];
    UNROLL
    for (int i = 0; i < count; i++)
        y[i] = vec_rsqrt_estimate(r2[i]);
    correct_cubes(r2, y, count, 1);
}

#elif VEC_HAS_FMA

#define FAST_CUBE_FACTOR PORTABLE_CUBE_FACTOR
HPC_INLINE void fast_inverse_cubes(vec *r2, int count) {
    portable_inverse_cubes(r2, count);
}

#else

#define FAST_CUBE_FACTOR 1.0
HPC_INLINE void fast_inverse_cubes(vec *r2, int count) {
    UNROLL
    for (int i = 0; i < count; i++) {
#if defined(__CUDA_ARCH__) && defined(VEC_FLOAT)
        vec y = rsqrtf(r2[i]);
        r2[i] = y * y * y;
#else
        r2[i] = vec_set(1) / (r2[i] * vec_sqrt(r2[i]));
#endif
    }
}

#endif

/* start + |d|^2 */
HPC_INLINE vec add_square(vec start, const vec *d, int dim, bool portable) {
    UNROLL
    for (int c = 0; c < dim; c++)
        start = portable ? vec_fma(d[c], d[c], start) : vec_madd(d[c], d[c], start);
    return start;
}

/* The rules for close pairs: reversed where the radii overlap, and nothing within the minimum
 * distance. Adds 1 to `overlaps` for each overlap. */
HPC_INLINE vec apply_contact_rules(vec cube, const vec *d, int dim, vec radii, vec min_distance2,
                                   vec *overlaps) {
    vec r2 = d[0] * d[0];
    UNROLL
    for (int c = 1; c < dim; c++)
        r2 = r2 + d[c] * d[c];
    vmask overlap = vec_less(r2, radii * radii);
    *overlaps = vec_add_if(overlap, *overlaps, vec_set(1));
    return vec_keep(vec_less(min_distance2, r2), vec_select(overlap, -cube, cube));
}
