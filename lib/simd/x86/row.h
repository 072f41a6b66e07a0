/* The operation of simd/row.h for processors with FMA. */
#ifndef HPC_SIMD_X86_ROW_H
#define HPC_SIMD_X86_ROW_H

#include <immintrin.h>

HPC_INLINE void row_scale_and_add(row4 *row, double scale, const double *term) {
    *row = _mm256_fmadd_pd(*row, _mm256_set1_pd(scale), ROW_AT(term));
}

#endif
