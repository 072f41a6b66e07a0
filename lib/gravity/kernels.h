/* The gravity kernels that each instruction set provides. Collisions are counted in halves. */
#ifndef HPC_GRAVITY_KERNELS_H
#define HPC_GRAVITY_KERNELS_H

#include "core/processor.h"
#include "gravity/law.h"

/* Writes one row of `out` for each target; both are padded to ROW_GROUP. Targets need masses only
 * if they have radii. */
typedef int64_t one_sided_kernel(const gravity_law *law, const bodies *sources,
                                 const bodies *targets, double *out);

typedef enum one_sided_job {
    PULL_FAST,
    PULL_FAST_CONTACTS,
    PULL_PORTABLE,
    PULL_PORTABLE_CONTACTS,
    PULL_FAST_ENERGY, /* rows begin with the potential, and the virial over the target's mass */
    PULL_PORTABLE_ENERGY,
    PULL_JOBS
} one_sided_job;

typedef struct one_sided_kernels {
    one_sided_kernel *of[2][PULL_JOBS]; /* by dim - 2 */
} one_sided_kernels;

DECLARE_PER_ISA(one_sided_kernels, hpc_one_sided);

/* A tile holds TILE_ARRAYS arrays of `length` doubles or floats: x, y, z, mass and radius. Its sums
 * are three such arrays. Lengths are multiples of TILE_UNIT, padded with massless bodies. */
enum {
    TILE_MASS = 3,
    TILE_RADIUS = 4,
    TILE_ARRAYS = 5,
    TILE_UNIT = 16,
    /* A tile and its sums stay in L1. Lengths are odd multiples of TILE_UNIT, so that the arrays of
     * a tile do not alias there. */
    LONGEST_TILE = 25 * TILE_UNIT,
    LONGEST_FLOAT_TILE = 49 * TILE_UNIT
};

typedef enum tile_job {
    TILE_EQUAL_MASSES,
    TILE_ANY_MASSES,
    TILE_CONTACTS,
    TILE_JOBS
} tile_job;

/* In the scaled units of the tiles. */
typedef struct tile_pair {
    const void *a, *b; /* the same for the pairs within a tile */
    void *a_sums, *b_sums;
    int64_t length, a_count, b_count;
    double softening2; /* never 0, so that a coincident pair gives 0 rather than NaN */
    double min_distance, largest_radius;
    bool quick_divider;
} tile_pair;

typedef struct tile_kernels {
    /* Sets both sums, using Newton's third law. They lack `factor`. */
    int64_t (*of[2][TILE_JOBS])(const tile_pair *pair);
    void (*add)(double *totals, const void *sums, int64_t count);
    double factor;
} tile_kernels;

DECLARE_PER_ISA(tile_kernels, hpc_double_tiles);
DECLARE_PER_ISA(tile_kernels, hpc_float_tiles);

#endif
