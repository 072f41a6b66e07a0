/* In either precision, a vector as QUADS runs of four lanes. A quad is a row
 * of memory, or one component of four rows. `vwhole` holds unsigned integers as wide as `real`. */
#ifndef HPC_SIMD_QUADS_H
#define HPC_SIMD_QUADS_H

#include "simd/vec.h"

enum {
    QUADS = (VEC_WIDTH + 3) / 4
};

#ifdef VEC_FLOAT
typedef uint32_t whole;
#else
typedef uint64_t whole;
#endif
typedef whole vwhole __attribute__((vector_size(VEC_BYTES)));

#ifdef VEC_X86
#include "simd/x86/quads.h"
#else
#include "simd/arm/quads.h"
#endif

#if !defined(QUADS_SUBTRACT_COLUMNS) && VEC_WIDTH >= 4
/* Row l of four loses lane l of every quad of x, y and z, as signed numbers. Its fourth number may
 * be spoilt. */
HPC_INLINE void quads_subtract_columns(int64_t *rows, vwhole x, vwhole y, vwhole z) {
    vec turned[4] = {(vec)x, (vec)y, (vec)z, vec_set(0)};
    quads_transpose(turned);
    UNROLL
    for (int64_t lane = 0; lane < 4; lane++) {
        int64_t *row = rows + 4 * lane;
        quads_accumulate((int64_t *[]){row, row, row, row}, (vwhole)turned[lane], true);
    }
}
#endif

#endif
