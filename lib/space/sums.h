/* What a pass over the pairs gives each particle. */
#ifndef HPC_SPACE_SUMS_H
#define HPC_SPACE_SUMS_H

#include "core/base.h"

/* All but the first are two numbers at the start of a particle's row. */
typedef enum pair_output {
    OUTPUT_ACCELERATIONS,
    OUTPUT_ENERGY /* the potential energy, and the virial */
} pair_output;

/* Gets the finished sums of particles [first, first + count), which it may then move. */
typedef void row_sink(void *context, int part, int64_t first, int64_t count, const double *rows);

#endif
