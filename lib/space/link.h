/* The vector between two particles in any box. Every back end runs this text. */
#ifndef HPC_SPACE_LINK_H
#define HPC_SPACE_LINK_H

#include "space/fold.h"
#include "space/separation.h"

/* By the nearest image. Returns its squared length in fractions of the cell. */
HPC_INLINE vec find_link(int dim, const box *b, const vec *from, const vec *to, vec *link) {
    const double period[] = {box_period(b, 0), box_period(b, 1), box_period(b, 2)};
    vec extent2 = vec_set(0);
    link[2] = vec_set(0);
    separation(dim, from, to, periodic_axes(b), period, link);
    if (b->skewed)
        fold(dim, &b->cell.reduced, link);
    UNROLL
    for (int k = 0; k < dim; k++) {
        const vec fraction =
            !b->skewed ? link[k] * vec_set(period[k % 3] > 0 ? 1 / period[k % 3] : 0)
            : k < b->cell.reduced.count ? project(dim, b->cell.reduced.per_edge[k], link)
                                        : vec_set(0);
        extent2 = extent2 + fraction * fraction;
    }
    return extent2;
}

#endif
