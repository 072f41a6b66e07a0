/* What a pass over the pairs gives each particle. */
#ifndef HPC_SPACE_SUMS_H
#define HPC_SPACE_SUMS_H

#include "core/base.h"

/* All but the first are two numbers at the start of a particle's row. */
typedef enum pair_output {
    OUTPUT_ACCELERATIONS,
    OUTPUT_ENERGY, /* the potential energy, and the virial */
    OUTPUT_XX_YY,  /* components of the virial tensor, to which the totals add m v v */
    OUTPUT_XY_ZZ,
    OUTPUT_XZ_YZ
} pair_output;

/* The two axes of the first or the second number of an output that is part of the tensor. */
HPC_INLINE int tensor_axis(pair_output part, int slot, int which) {
    const int xx_yy = 0x1100, xy_zz = 0x2210, xz_yz = 0x2120;
    return (part == OUTPUT_XX_YY   ? xx_yy
            : part == OUTPUT_XY_ZZ ? xy_zz
                                   : xz_yz) >>
               (8 * slot + 4 * which) &
           3;
}

/* Gets the finished sums of particles [first, first + count), which it may then move. */
typedef void row_sink(void *context, int part, int64_t first, int64_t count, const double *rows);

#endif
