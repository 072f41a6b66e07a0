/* How vectors are stored, and the box that they live in. */
#ifndef HPC_SPACE_SPACE_H
#define HPC_SPACE_SPACE_H

#include "space/cell.h"

#include <hpcsim.h>

/* Arrays of particles are padded to a multiple of this many rows, so that kernels need no tails. */
enum {
    ROW_GROUP = 8,
    WIDEST_ROW = 4
};

enum {
    ALL_AXES = 7 /* a bit for each */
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

/* Equal runs of rows, each of which begins a ROW_GROUP. */
HPC_INLINE int64_t part_start(int64_t count, int part, int parts) {
    return parts == 1
               ? part * count
               : min64(count, share_start(padded_rows(count) / ROW_GROUP, part, parts) * ROW_GROUP);
}

HPC_INLINE void copy_row(double *to, const double *from, int64_t width) {
#ifdef __CUDA_ARCH__
    /* nvcc takes the operands of memcpy as unaligned, and would copy a byte at a time. */
    for (int64_t c = 0; c < width; c++)
        to[c] = from[c];
#else
    if (width == 1)
        __builtin_memcpy(to, from, sizeof(double));
    else if (width == 2)
        __builtin_memcpy(to, from, 2 * sizeof(double));
    else if (width == 3)
        __builtin_memcpy(to, from, 3 * sizeof(double));
    else
        __builtin_memcpy(to, from, 4 * sizeof(double));
#endif
}

HPC_INLINE double row_length2(int dim, const double *row) {
    return row[0] * row[0] + row[1] * row[1] + (dim == 3 ? row[2] * row[2] : 0);
}

HPC_INLINE char axis_letter(int axis) {
    return (char)('x' + axis);
}

/* In a skewed cell no axis counts as periodic, and lo and hi enclose the cell. */
typedef struct box {
    double lo[3], hi[3];
    int32_t boundary[3];
    bool skewed;
    skewed_cell cell; /* only if it is */
} box;

/* 0 unless the axis is periodic. */
HPC_INLINE double box_period(const box *b, int axis) {
    return b->boundary[axis] == HPC_PERIODIC ? b->hi[axis] - b->lo[axis] : 0;
}

/* By the nearest image, for points within the box. For others it may be too large. */
HPC_INLINE double nearest_distance2(int dim, const box *b, const double *from, const double *to) {
    double squared = 0;
    for (int c = 0; c < dim; c++) {
        const double apart = __builtin_fabs(to[c] - from[c]),
                     round_the_back = __builtin_fabs(box_period(b, c) - apart);
        squared += apart < round_the_back ? apart * apart : round_the_back * round_the_back;
    }
    return squared;
}

/* One bit for each periodic axis. */
HPC_INLINE unsigned periodic_axes(const box *b) {
    unsigned axes = 0;
    for (int axis = 0; axis < 3; axis++)
        axes |= b->boundary[axis] == HPC_PERIODIC ? 1U << axis : 0;
    return axes;
}

#endif
