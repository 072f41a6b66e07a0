/* Taking whole edges of a skewed cell off vectors. Every back end runs this text. */
#ifndef HPC_SPACE_FOLD_H
#define HPC_SPACE_FOLD_H

#include "simd/vec.h"
#include "space/space.h"

#include <math.h>

HPC_INLINE vec project(int dim, const double *axis, const vec *x) {
    const vec sum = x[0] * vec_set(axis[0]) + x[1] * vec_set(axis[1]);
    return dim == 3 ? sum + x[2] * vec_set(axis[2]) : sum;
}

HPC_INLINE void fold_edge(int dim, const tiling *l, int k, vec *x) {
    const vec whole = vec_set(0x1.8p52), times = (project(dim, l->per_edge[k], x) + whole) - whole;
    UNROLL
    for (int c = 0; c < dim; c++)
        x[c] = x[c] - times * vec_set(l->edge[k][c]);
}

/* Into the orthorhombic cell about 0. This finds any image that is nearer than half the
 * orthorhombic cell's shortest side. */
HPC_INLINE void fold(int dim, const tiling *l, vec *x) {
    UNROLL
    for (int k = dim - 1; k >= 0; k--)
        if (k < l->count)
            fold_edge(dim, l, k, x);
}

/* A position becomes the vector from the centre to its image in the orthorhombic cell. */
HPC_INLINE void fold_position(int dim, const skewed_cell *cell, vec *x) {
    UNROLL
    for (int c = 0; c < dim; c++)
        x[c] = x[c] - vec_set(cell->centre[c]);
    fold(dim, &cell->reduced, x);
}

/* Fractional coordinates, each times the cell's width, are a position's distances from the faces of
 * the reduced cell. They are periodic as in the rectangular fractional_box, and none differs
 * between two points by more than their distance. */
HPC_INLINE void find_fractional(int dim, const skewed_cell *cell, const double *x,
                                double *fractional) {
    const double from_centre[] = {x[0] - cell->centre[0], x[1] - cell->centre[1],
                                  dim == 3 ? x[2] - cell->centre[2] : 0};
    for (int k = 0; k < dim; k++) {
        const double depth = dot3(cell->across[k], from_centre), width = cell->width[k];
        const double wrapped = width > 0 ? depth - width * floor(depth / width) : 0;
        fractional[k] = width == 0 ? depth : wrapped > 0 && wrapped < width ? wrapped : 0;
    }
}

static inline box box_with_periods(const double *periods) {
    box b;
    __builtin_memset(&b, 0, sizeof b);
    for (int k = 0; k < 3; k++) {
        b.hi[k] = periods[k];
        b.boundary[k] = periods[k] > 0 ? HPC_PERIODIC : HPC_OPEN;
    }
    return b;
}

/* Any other box is its own. */
static inline box fractional_box(const box *b) {
    return b->skewed ? box_with_periods(b->cell.width) : *b;
}

/* More than rounding adds to a distance between fractional coordinates, or between folded
 * positions. */
static inline double folding_slack(const box *b) {
    double size = 0;
    for (int c = 0; c < 3 && b->skewed; c++)
        size += fabs(b->lo[c]) + fabs(b->hi[c]);
    return 0x1p-46 * size;
}

#endif
