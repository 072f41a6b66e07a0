/* Points sorted into cells, for listing the pairs within a distance exactly. */
#ifndef HPC_SEARCH_POINTS_H
#define HPC_SEARCH_POINTS_H

#include "core/memory.h"
#include "core/processor.h"
#include "neighbours/system.h"

/* All zero is empty. Arrays are by slot, which is a point's place in the order of the cells. */
typedef struct sorted_points {
    int dim;
    const box *box;
    double distance;
    int64_t count, own; /* rows from `own` on are ghosts, which only serve as partners */
    int32_t cells[3];
    int32_t span;          /* cells are narrow along x, and partners lie within so many of them */
    double *x[3], *number; /* wrapped, or in a skewed cell folded; padded by a whole vector */
    /* Where floats can decide nearly every pair: the positions from the middle, and the numbers.
     * Else NULL. */
    float *rough[3];
    uint32_t *short_number;
    float surely2, possibly2; /* squared distances in floats below which a pair is so */
    const uint64_t *cell;
    const uint32_t *row;
    uint32_t *start;    /* by cell: its first slot */
    uint32_t *partners; /* how many have a higher number */
    int64_t *place;     /* spare, for the caller */
    buffer memory, tallies;
} sorted_points;

/* False if there is no memory. */
bool hpc_sort_points(sorted_points *p, const pair_system *system, double distance, int parts);
void hpc_points_free(sorted_points *p);

/* A point's pairs go to its place and on, in ascending order, as far as they lie below the
 * capacity. */
typedef struct pair_arrays {
    bool places_by_number; /* or else by slot */
    int64_t capacity, *pairs;
    double *distances; /* either array may be NULL */
    bool defers;       /* the bits of each distance go in place of the pair's first number */
} pair_arrays;

/* Room in which counting leaves the slots of the partners, so that listing need not find them
 * again. It is filled from the start, without gaps. */
typedef struct kept_partners {
    uint32_t *at; /* by slot: where its partners begin, or NOT_KEPT; NULL if there is no room */
    void *slots;
    int64_t room;
    _Atomic int64_t used;
} kept_partners;

#define NOT_KEPT UINT32_MAX

/* Both take the slots from `first` to `end`. */
typedef struct point_kernels {
    /* Sets `partners`, and returns their sum. */
    int64_t (*count)(const sorted_points *p, int64_t first, int64_t end, kept_partners *kept);
    /* `scratch` has room for listing_scratch of the most partners that a point has. */
    void (*list)(const sorted_points *p, int64_t first, int64_t end, const kept_partners *kept,
                 const pair_arrays *to, double *scratch);
} point_kernels;

HPC_INLINE int64_t listing_scratch(int64_t partners) {
    return round_up(4 * (partners + 32), LINE_DOUBLES);
}

DECLARE_PER_ISA(point_kernels, hpc_point_kernels);

#endif
