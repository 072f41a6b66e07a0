/* Which rank owns which part of space. The ranks form a Cartesian grid: the last axis is cut into
 * slabs, each slab is cut along the axis before, and so on. Every cut is placed to balance the
 * particles on its two sides, so the cuts of neighbouring slabs need not line up. */
#ifndef HPC_DOMAIN_REGIONS_H
#define HPC_DOMAIN_REGIONS_H

#include "domain/route.h"
#include "space/fold.h"
#include "state/store.h"

/* Holds lo <= x < hi. Outer faces are at infinity, unless they are periodic. */
typedef struct region {
    double lo[3], hi[3];
} region;

/* All zero is empty. */
typedef struct regions {
    int dim;
    box space, box; /* the latter is that of the coordinates which are cut: see find_fractional */
    int along[3];   /* ranks on each axis, with x running fastest */
    buffer of_rank;
} regions;

/* Collective; `total` counts the particles on all ranks. */
hpc_status hpc_regions_draw(comm *c, regions *r, const store *s, const box *b, int64_t total);

/* Not collective. Stretches the borders to a box with the same boundaries. */
void hpc_regions_stretch(regions *r, int ranks, const box *b);

/* The coordinates of a position that regions are cut by, which the functions below take. */
HPC_INLINE const double *cut_coordinates(const regions *r, const double *x, double *scratch) {
    if (r->space.skewed)
        find_fractional(r->dim, &r->space.cell, x, scratch);
    return r->space.skewed ? scratch : x;
}

int hpc_regions_owner(const regions *r, const double *x);

/* Adds a parcel of `row` for each rank but `own` whose region is within the list radius of x. */
void hpc_regions_within(const regions *r, const double *x, double list_radius, int own, int64_t row,
                        parcels *list);

/* The part of a rank's region that is further than `margin` from all others. */
region hpc_regions_core(const regions *r, int rank, double margin);

#endif
