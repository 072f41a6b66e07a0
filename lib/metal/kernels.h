/* The two passes of a metal on the CPU. The first finds the pairs in range, adds up their
 * densities, and keeps what their forces need of the tables. Once the atoms have their slopes of
 * embedding, which lie in the fourth lane of their scaled positions, the second needs no table and
 * no division. */
#ifndef HPC_METAL_KERNELS_H
#define HPC_METAL_KERNELS_H

#include "core/processor.h"
#include "pair_terms/walk.h"

enum {
    /* A batch is closed once it has WALK_BATCH pairs, but a record of clusters is never cut. */
    BATCH_ROOM = WALK_BATCH + CLUSTER * (UINT8_MAX + 1)
};

/* The pairs whose tables are being read. Each array has a vector of harmless values past them. */
typedef struct metal_batch {
    _Alignas(CACHE_LINE) double r2[BATCH_ROOM], density[2][BATCH_ROOM];
    int64_t species[2][BATCH_ROOM]; /* in an alloy: of the first atoms and of the second */
} metal_batch;

typedef struct metal_pass {
    pair_walk *walk;
    const eam_tables *tables;
    const double *species[SOURCES];
    double length;
    metal_batch *batches; /* by part */
} metal_pass;

HPC_INLINE bool is_alloy(const metal_pass *pass) {
    return pass->tables->species > 1;
}

/* For each pair: itself, its pair force and its pulls. */
enum {
    METAL_KEPT_SIZE = 4 * sizeof(double)
};

/* Each takes a metal_pass. The last sums half of each pair's energy and virial, in units of the
 * force times the length: the energy, xx, yy and zz, and then xy, xz and yz. */
typedef struct metal_kernels {
    part_task *densities, *forces, *shares;
} metal_kernels;

DECLARE_PER_ISA(metal_kernels, hpc_metal_kernels);

#endif
