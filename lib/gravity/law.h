/* The settings of gravity, as the kernels take them. */
#ifndef HPC_GRAVITY_LAW_H
#define HPC_GRAVITY_LAW_H

#include "space/space.h"
#include "space/sums.h"

typedef struct gravity_law {
    int32_t precision;
    double g, softening, min_distance;
    bool needs_care;    /* see hpc_gravity_needs_care; only scalar PORTABLE kernels heed it */
    pair_output totals; /* what the kernels for the energy give, if it is part of the tensor */
} gravity_law;

/* Rows of row_width(dim) doubles. `radius` may be NULL. */
typedef struct bodies {
    int64_t count;
    const double *x, *mass, *radius;
} bodies;

/* A body's terms are summed in runs of this many sources, which keeps the rounding of long sums
 * small. It is part of what HPC_PRECISION_PORTABLE fixes. */
enum {
    SOURCE_RUN = 256
};

/* Checks a caller's options, of this or any other release. NULL gives the defaults. */
hpc_status hpc_gravity_law(const char *function, const hpc_gravity_options *options,
                           gravity_law *law);

#endif
