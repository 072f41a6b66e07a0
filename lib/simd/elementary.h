/* Functions whose last bits differ between C libraries, in correctly rounded operations. Every back
 * end runs this text. */
#ifndef HPC_SIMD_ELEMENTARY_H
#define HPC_SIMD_ELEMENTARY_H

#include "simd/vec.h"

/* For positive normal numbers. */
HPC_INLINE vec portable_log(vec value) {
    double mantissa[VEC_WIDTH], exponent[VEC_WIDTH];
    vec_store(mantissa, value);
    UNROLL
    for (int lane = 0; lane < VEC_WIDTH; lane++) {
        const uint64_t bits = bits_of(mantissa[lane]), root_half = 0x3FE6A09E667F3BCD;
        int64_t power = (int64_t)(bits - root_half) >> 52;
        exponent[lane] = (double)power;
        mantissa[lane] = double_of(bits - ((uint64_t)power << 52));
    }
    vec m = vec_load(mantissa), z = (m - vec_set(1)) / (m + vec_set(1)), series = vec_set(0);
    UNROLL
    for (int odd = 21; odd > 0; odd -= 2)
        series = series * (z * z) + vec_set(2.0 / odd);
    return vec_load(exponent) * vec_set(0.6931471805599453) + z * series;
}

/* The angle of the point (x, y), for y >= 0 and not both 0. Halving it twice leaves a
 * short series. */
HPC_INLINE vec portable_angle(vec y, vec x) {
    const vec one = vec_set(1), across = vec_abs(x);
    const vmask steep = vec_less(across, y);
    vec t = vec_min(across, y) / vec_max(across, y), series = vec_set(0);
    UNROLL
    for (int halving = 0; halving < 2; halving++)
        t = t / (one + vec_sqrt(one + t * t));
    UNROLL
    for (int odd = 23; odd > 0; odd -= 2)
        series = vec_set(4.0 / odd) - series * (t * t);
    const vec acute = vec_select(steep, vec_set(1.5707963267948966) - t * series, t * series);
    return vec_select(vec_less(x, vec_set(0)), vec_set(3.141592653589793) - acute, acute);
}

/* For one number that is not negative. The first guess is within a factor of two. */
HPC_INLINE double portable_cbrt(double value) {
    double root = double_of(bits_of(value) / 3 + 2 * (bits_of(1) / 3));
    for (int round = 0; round < 7; round++)
        root -= (root - value / (root * root)) / 3;
    return value > 0 ? root : 0;
}

#endif
