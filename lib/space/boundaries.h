/* What the walls of the box do to one particle. Every back end runs this text. */
#ifndef HPC_SPACE_BOUNDARIES_H
#define HPC_SPACE_BOUNDARIES_H

#include "space/space.h"

#include <math.h>

/* Into [lo, hi), from any distance. */
HPC_INLINE double wrap_coordinate(double x, double lo, double hi) {
    if (x >= lo && x < hi)
        return x;
    x -= (hi - lo) * floor((x - lo) / (hi - lo));
    return x >= lo && x < hi ? x : lo;
}

/* The whole edges that lie between a position and a skewed cell. False if there are none. The faces
 * are a little blurred, so that what has been wrapped is inside in spite of rounding. */
HPC_INLINE bool find_images(int dim, const skewed_cell *cell, const double *x, double *images) {
    const double from_origin[] = {x[0] - cell->origin[0], x[1] - cell->origin[1],
                                  dim == 3 ? x[2] - cell->origin[2] : 0};
    bool any = false;
    for (int k = 0; k < dim; k++) {
        const double fraction = dot3(cell->dual[k], from_origin), slack = cell->slack[k];
        images[k] =
            fraction < -2 * slack || fraction > 1 - 0.5 * slack ? floor(fraction + slack) : 0;
        any |= images[k] != 0;
    }
    return any;
}

/* Adds what it takes off to `wraps`, unless that is NULL. A long way round needs a second go. */
HPC_INLINE void wrap_into_cell(int dim, const skewed_cell *cell, double *x, double *wraps) {
    double images[3];
    for (int go = 0; go < 3 && find_images(dim, cell, x, images); go++)
        for (int c = 0; c < dim; c++) {
            const double before = x[c];
            for (int k = 0; k < dim; k++)
                x[c] = fma(-images[k], cell->edge[k][c], x[c]);
            if (wraps)
                wraps[c] += before - x[c];
        }
}

/* For a position that the caller gives, which may lie so many sides away that the product in
 * wrap_coordinate would round away its place in the box. */
HPC_INLINE void wrap_given_position(int dim, const box *b, double *x) {
    if (b->skewed)
        wrap_into_cell(dim, &b->cell, x, NULL);
    for (int c = 0; c < dim; c++) {
        const double lo = b->lo[c], side = box_period(b, c);
        if (side > 0 && fabs(x[c] - lo) > 0x1p20 * side)
            x[c] = lo + (fmod(x[c], side) - fmod(lo, side));
        x[c] = side > 0 ? wrap_coordinate(x[c], lo, b->hi[c]) : x[c];
    }
}

/* Whole round trips are taken off first, so any number of bounces costs the same. */
HPC_INLINE void reflect_coordinate(double *x, double *v, double lo, double hi) {
    const double side = hi - lo;
    if (*x < lo - side || *x > hi + side)
        *x -= 2 * side * floor((*x - lo) / (2 * side));
    if (*x >= lo && *x <= hi)
        return;
    *x = 2 * (*x < lo ? lo : hi) - *x;
    *x = *x < lo ? lo : *x > hi ? hi : *x;
    *v = -*v;
}

/* Applies the boundaries to one particle, but for wrap_into_cell. False if it has blown up: it is
 * not finite, or has gone so far that no digits are left for its place in the box. */
HPC_INLINE bool confine(int dim, const box *b, double *x, double *v) {
    UNROLL
    for (int c = 0; c < dim; c++) {
        const double lo = b->lo[c], hi = b->hi[c];
        if (!(fabs(x[c]) <= LARGEST_COORDINATE && fabs(v[c]) <= LARGEST_COORDINATE) ||
            (b->boundary[c] != HPC_OPEN ? fabs(x[c] - lo) > 0x1p46 * (hi - lo)
                                        : b->skewed && (x[c] < b->cell.origin[c] - b->cell.limit ||
                                                        x[c] > b->cell.origin[c] + b->cell.limit)))
            return false;
        if (b->boundary[c] == HPC_PERIODIC)
            x[c] = wrap_coordinate(x[c], lo, hi);
        else if (b->boundary[c] == HPC_REFLECT)
            reflect_coordinate(&x[c], &v[c], lo, hi);
    }
    return true;
}

/* Adds to `wraps` what `confine` has taken off a position on the periodic axes. */
HPC_INLINE void note_wraps(int dim, const box *b, const double *before, const double *after,
                           double *wraps) {
    for (int c = 0; c < dim; c++)
        if (b->boundary[c] == HPC_PERIODIC && before[c] != after[c])
            wraps[c] += before[c] - after[c];
}

#endif
