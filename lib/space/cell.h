/* The geometry of a periodic cell whose edges do not lie along the axes. Every back end reads it.
 * It is derived by correctly rounded operations alone, so that it has the same bits everywhere. */
#ifndef HPC_SPACE_CELL_H
#define HPC_SPACE_CELL_H

#include "core/base.h"

/* Periodic edges. Edge k ends on the next of a stack of planes that are parallel to all earlier
 * edges, and per_edge[k] is the normal of those planes over their spacing. */
typedef struct tiling {
    int count;
    double edge[3][3], per_edge[3][3];
} tiling;

typedef struct skewed_cell {
    /* The caller's cell, into which positions are wrapped. A dual gives the fraction of an edge,
     * and is 0 unless that edge is periodic. */
    double origin[3], edge[3][3], dual[3][3];
    double slack[3]; /* the rounding error of a fraction is well below this */
    double limit;    /* a coordinate that is further from the origin has no digits left to wrap */
    double centre[3], volume;
    /* The shortest edges that repeat space in the same way. */
    tiling reduced;
    /* The orthorhombic cell is a rectangular box about the centre that these edges tile space with,
     * in layers that are displaced against each other. Its axes are the rows of `upright`, and the
     * open ones come last. */
    double upright[3][3], side[3], shortest_side;
    /* The unit normals of the reduced cell's faces, and its widths between them. */
    double across[3][3], width[3];
} skewed_cell;

HPC_INLINE double dot3(const double *one, const double *other) {
    return one[0] * other[0] + one[1] * other[1] + one[2] * other[2];
}

HPC_INLINE void cross3(const double *a, const double *b, double *product) {
    for (int c = 0; c < 3; c++)
        product[c] = a[(c + 1) % 3] * b[(c + 2) % 3] - a[(c + 2) % 3] * b[(c + 1) % 3];
}

/* Whether those of the edges that are not 0 fail to span as many dimensions as their number. */
bool hpc_edges_are_flat(const double (*edge)[3]);

/* For edges that are not flat. `periodic` has a bit for each of them that is. */
skewed_cell hpc_skewed_cell(int dim, const double *origin, const double (*edge)[3],
                            unsigned periodic);

/* Finds per_edge from the edges. */
void hpc_complete_tiling(tiling *l);

#endif
