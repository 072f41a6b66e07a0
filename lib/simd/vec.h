/* The vector type of the instruction set that this file is being compiled for.
 *
 * `vec` holds VEC_WIDTH values of `real`, and takes + - * / like a scalar. `real` is double, or
 * float if VEC_FLOAT is defined. `vmask` is the result of a comparison, false where either side is
 * NaN. `vpart` stands for the first few lanes. scalar.h describes each operation. */
#ifndef HPC_SIMD_VEC_H
#define HPC_SIMD_VEC_H

#include "core/base.h"

#if defined(HPC_ISA_AVX512)
#define PER_ISA(name) name##_avx512
#include "simd/x86/avx512.h"
#elif defined(HPC_ISA_AVX2)
#define PER_ISA(name) name##_avx2
#include "simd/x86/avx2.h"
#elif defined(HPC_ISA_SSE2)
#define PER_ISA(name) name##_sse2
#include "simd/x86/sse2.h"
#elif defined(HPC_ISA_NEON)
#define PER_ISA(name) name##_neon
#include "simd/arm/neon.h"
#else
#define PER_ISA(name) name##_generic
#include "simd/scalar.h"
#endif

/* to[i] = vec_sum(v[i]), though perhaps in another order. */
HPC_INLINE void vec_store_sums(real *to, const vec *v, int count) {
#ifdef VEC_HAS_FOUR_SUMS
    if (count == 4) {
        vec_store_four_sums(to, v);
        return;
    }
#endif
    UNROLL
    for (int i = 0; i < count; i++)
        to[i] = vec_sum(v[i]);
}

#endif
