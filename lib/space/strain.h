/* The affine map that takes one cell to another with the same origin. */
#ifndef HPC_SPACE_STRAIN_H
#define HPC_SPACE_STRAIN_H

#include "space/space.h"

/* A point moves by change[k] for each whole edge k that it is from the origin, which dual[k]
 * counts. */
typedef struct strain {
    double origin[3], dual[3][3], change[3][3];
    double size; /* no distance changes by more than this part of itself */
} strain;

/* An edge that was 0 stretches nothing. */
strain hpc_strain_between(int dim, const double *origin, const double (*from)[3],
                          const double (*to)[3]);

/* Adds to `moved` what the strain adds to a vector. */
HPC_INLINE void add_strain(int dim, const strain *s, const double *vector, double *moved) {
    const double given[] = {vector[0], vector[1], dim == 3 ? vector[2] : 0};
    const double edges[] = {dot3(s->dual[0], given), dot3(s->dual[1], given),
                            dot3(s->dual[2], given)};
    UNROLL
    for (int c = 0; c < dim; c++) {
        const double along[] = {s->change[0][c], s->change[1][c], s->change[2][c]};
        moved[c] += dot3(edges, along);
    }
}

HPC_INLINE void strain_point(int dim, const strain *s, double *x) {
    const double from_origin[] = {x[0] - s->origin[0], x[1] - s->origin[1],
                                  dim == 3 ? x[2] - s->origin[2] : 0};
    add_strain(dim, s, from_origin, x);
}

#endif
