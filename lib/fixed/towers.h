/* Sorting sites into towers: tall cells that are narrow across, in which the sites lie in order of
 * height. Four sites that follow each other in a tower are then close together, and the part of a
 * tower that is within reach of them is one run. Empty towers take no memory. */
#ifndef HPC_FIXED_TOWERS_H
#define HPC_FIXED_TOWERS_H

#include "fixed/law.h"
#include "fixed/ruler.h"

/* All in marks of the ruler. */
typedef struct tower_plan {
    int32_t towers[SIZE_CLASSES][2]; /* across */
    double width[SIZE_CLASSES][2];
    int storey_bits; /* heights are in order but for this many low bits */
    int bits[3];
    bool has_large;
    double least_side; /* a thinner layer of particles counts as this thick */
} tower_plan;

typedef struct tower {
    uint64_t key;
    int64_t first; /* the next tower's first is its end */
} tower;

HPC_INLINE uint64_t tower_key(const tower_plan *plan, int size, int64_t x, int64_t y) {
    return ((((uint64_t)size << plan->bits[0]) + (uint64_t)x) << plan->bits[1]) + (uint64_t)y;
}

/* The particles of this rank, or its ghosts. All zero is empty. */
typedef struct sorted_sites {
    int64_t count, tower_count;
    const uint32_t *order;  /* site k is row order[k] of those that were sorted */
    const int32_t *mark[3]; /* by site; a whole vector can be loaded from any of them */
    buffer towers;          /* in order of their keys, and one more that ends them */
    buffer scratch, tallies;
} sorted_sites;

enum {
    SCRATCH_PER_SITE = 48 /* bytes */
};

/* `spacing` is the side of the cube or square that a typical particle has to itself, in lengths. */
tower_plan hpc_plan_towers(const ruler *r, double spacing, double small_reach, double large_reach,
                           bool has_large);

/* Sorts `count` rows from `first` on. False if there is no memory. */
bool hpc_sort_sites(sorted_sites *sorted, const ruler *r, const tower_plan *plan,
                    const fixed_law *law, const pair_system *system, int64_t first, int64_t count,
                    int parts);

/* The spacing that the sorted sites show. */
double hpc_measure_spacing(const sorted_sites *sorted, const ruler *r, const tower_plan *plan);

/* The first tower whose key is at least `key`. */
const tower *hpc_find_tower(const sorted_sites *sorted, uint64_t key);
const tower *hpc_tower_of_site(const sorted_sites *sorted, int64_t site);

void hpc_sorted_sites_free(sorted_sites *sorted);

#endif
