/* The Verlet list (Verlet 1967): the pairs within the cutoff and a skin, which serve until some
 * pair has closed in by that skin. It is a half list, so each pair is there once.
 *
 * It has two shapes. In a dense system, an i-cluster of up to four consecutive particles shares one
 * run of j-particles, as in the cluster lists of Pall and Hess (2013), and a vector takes a
 * j-particle against the whole i-cluster. Other pairs are listed one by one.
 *
 * A particle's slot is its place in the sorted order. Own particles have the slot of their row in
 * the store, and ghosts follow in an order of their own. */
#ifndef HPC_NEIGHBOURS_LIST_H
#define HPC_NEIGHBOURS_LIST_H

#include "core/memory.h"

/* A shift index is a shift of -1, 0 or 1 periods along each axis of the search grid, in base 3. It
 * applies to the second particle of a pair. */
enum {
    SHIFTS = 27,
    CENTRAL_SHIFT = 13,
    CLUSTER = 4,
    LIST_PADDING = 32, /* zeros that kernels may read after the last j-particle or pair */
    PLACE = 4          /* lists hold places: slots times this, which address rows without a shift */
};

HPC_INLINE int periods_along(int shift_index, int axis) {
    return (axis == 0 ? shift_index / 9 : axis == 1 ? shift_index / 3 % 3 : shift_index % 3) - 1;
}

/* Its j-particles follow those of the record before it. The first `padding` of them only fill a
 * vector. With `has_self`, the next ones are the i-cluster's own particles, from the second on. */
typedef struct cluster_record {
    uint32_t first;
    uint8_t j_particles, lanes, shift_index;
    uint8_t padding : 2, has_self : 1;
} cluster_record;

/* How many of the i-cluster's particles pair with j-particle number k. */
HPC_INLINE int64_t lanes_for_j(cluster_record r, int64_t k) {
    return clamp64((k + 1 - r.padding) * (r.has_self ? 1 : CLUSTER), 0, r.lanes);
}

typedef struct listed_pair {
    uint32_t i, j;
} listed_pair;

/* Whose the second particle of a pair is. A ghost's own rank computes the pair too. */
typedef enum pair_source {
    OWN,
    GHOSTS,
    SOURCES
} pair_source;

typedef struct pair_list {
    int64_t record_count, j_count, pair_count[SHIFTS];
    buffer records, j_particles, pairs[SHIFTS];
} pair_list;

/* One thread's share of the list. */
typedef struct list_part {
    int64_t first, count; /* its i-particles */
    /* The slots that its pairs touch. Those that it meets across the end of the first axis count
     * one wrap_offset later, which keeps this span short. */
    int64_t touched_first[SOURCES], touched_end[SOURCES];
    int64_t most_found; /* by any one i-cluster */
    pair_list with[SOURCES];
    buffer targets, stencils, spans, found; /* for the search */
} list_part;

HPC_INLINE int64_t wrap_offset_of(int shift_index, int64_t wrap_offset) {
    return periods_along(shift_index, 0) > 0 ? wrap_offset : 0;
}

/* Gets some pairs that have one shift index. */
typedef void pair_visitor(void *context, int shift_index, const listed_pair *pairs, int64_t count);

/* Hands over every listed pair, whatever the shape of the list. */
void hpc_walk_list(const pair_list *list, pair_visitor *visit, void *context);

void hpc_list_part_free(list_part *part);

#endif
