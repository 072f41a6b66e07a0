/* Four doubles as one value, on any instruction set. Functions take them by pointer, since how they
 * are passed by value depends on that set. */
#ifndef HPC_SIMD_ROW_H
#define HPC_SIMD_ROW_H

#include "core/base.h"

typedef double row4 __attribute__((vector_size(32), aligned(8), may_alias));

#define ROW_AT(values) (*(const row4 *)(values))

#ifdef __FMA__
#include "simd/x86/row.h"
#else
/* With one rounding. */
HPC_INLINE void row_scale_and_add(row4 *row, double scale, const double *term) {
    UNROLL
    for (int c = 0; c < 4; c++)
        (*row)[c] = __builtin_fma((*row)[c], scale, term[c]);
}
#endif

#endif
