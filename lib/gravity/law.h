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

/* For each unit of the primary's GM. All zero is none. */
typedef struct primary_law {
    double relativity; /* 6 GM / c^2 */
    double bulge;      /* J2 R^2 */
} primary_law;

HPC_INLINE bool has_effect(const primary_law *law) {
    return law->relativity != 0 || law->bulge != 0;
}

/* One body, in three dimensions. */
typedef struct point_mass {
    double x[3], v[3], mass, radius;
} point_mass;

HPC_INLINE point_mass seen_from(const point_mass *origin, point_mass b) {
    for (int c = 0; c < 3; c++)
        b.x[c] -= origin->x[c], b.v[c] -= origin->v[c];
    return b;
}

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
