/* How vectors are stored, and the box that they live in. */
#ifndef HPC_CORE_SPACE_H
#define HPC_CORE_SPACE_H

#include "core/base.h"

#include <hpcsim.h>

/* Arrays of particles are padded to a multiple of this many rows, so that kernels need no tails. */
enum {
    ROW_GROUP = 8,
    WIDEST_ROW = 4
};

/* Beyond this, cubes of lengths leave the range of a double. */
#define LARGEST_COORDINATE 1e100

/* The doubles in a stored row: a power of two, so that one load fetches a whole vector. */
HPC_INLINE int row_width(int dim) {
    return dim == 2 ? 2 : WIDEST_ROW;
}

HPC_INLINE int64_t padded_rows(int64_t count) {
    return (count + ROW_GROUP - 1) & -(int64_t)ROW_GROUP;
}

HPC_INLINE void copy_row(double *to, const double *from, int64_t width) {
    if (width == 1)
        __builtin_memcpy(to, from, sizeof(double));
    else if (width == 2)
        __builtin_memcpy(to, from, 2 * sizeof(double));
    else if (width == 3)
        __builtin_memcpy(to, from, 3 * sizeof(double));
    else
        __builtin_memcpy(to, from, 4 * sizeof(double));
}

typedef struct box {
    double lo[3], hi[3];
    int32_t boundary[3];
} box;

/* 0 unless the axis is periodic. */
HPC_INLINE double box_period(const box *b, int axis) {
    return b->boundary[axis] == HPC_PERIODIC ? b->hi[axis] - b->lo[axis] : 0;
}

/* One bit for each periodic axis. */
HPC_INLINE unsigned periodic_axes(const box *b) {
    unsigned axes = 0;
    for (int axis = 0; axis < 3; axis++)
        axes |= b->boundary[axis] == HPC_PERIODIC ? 1U << axis : 0;
    return axes;
}

#endif
