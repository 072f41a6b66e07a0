/* The minimum image convention in a rectangular box. Every back end runs this text. */
#ifndef HPC_SPACE_SEPARATION_H
#define HPC_SPACE_SEPARATION_H

#include "simd/vec.h"

/* d = other - self, by the nearest image on the axes in `wrapped`. Returns r^2. */
HPC_INLINE vec separation(int dim, const vec *self, const vec *other, unsigned wrapped,
                          const double *period, vec *d) {
    UNROLL
    for (int c = 0; c < dim; c++)
        d[c] = other[c] - self[c];
    if (wrapped) {
        UNROLL
        for (int c = 0; c < dim; c++) {
            if (wrapped >> c & 1)
                d[c] = vec_subtract_if(vec_less(vec_set(0.5) * vec_set(period[c]), vec_abs(d[c])),
                                       d[c], vec_with_sign(vec_set(period[c]), d[c]));
        }
    }
    vec r2 = d[0] * d[0];
    UNROLL
    for (int c = 1; c < dim; c++)
        r2 = r2 + d[c] * d[c];
    return r2;
}

#endif
