/* One thread's share of the neighbour list, and what a pass over it needs. Each pair is listed
 * once.
 *
 * A list has two shapes. In a dense system, a group of up to four consecutive sites shares one run
 * of entries, and a vector takes an entry against the whole group. Other pairs are listed one by
 * one. */
#ifndef HPC_FIXED_LIST_H
#define HPC_FIXED_LIST_H

#include "core/exact_sum.h"
#include "fixed/law.h"
#include "space/sums.h"

#include <stdatomic.h>

/* A way is a shift of -1, 0 or 1 periods along each axis of the ruler, in base 3. It applies to the
 * second site of a pair. */
enum {
    WAYS = 27,
    STRAIGHT = 13,
    GROUP = 4,
    LIST_PADDING = 32, /* zeros that kernels may read after the last entry or pair */
    PLACE = 4 /* lists hold places: site numbers times this, which address rows without a shift */
};

HPC_INLINE int way_shift(int way, int axis) {
    return (axis == 0 ? way / 9 : axis == 1 ? way / 3 % 3 : way % 3) - 1;
}

/* Its entries follow those of the record before it. The first `padding` of them only fill a vector.
 * If it is `inward`, the next ones are the group's own sites, from the second on. */
typedef struct group_record {
    uint32_t first;
    uint8_t entries, lanes, way;
    uint8_t padding : 2, inward : 1;
} group_record;

/* How many of the group's sites pair with entry number k. */
HPC_INLINE int64_t lanes_for_entry(group_record r, int64_t k) {
    return clamp64((k + 1 - r.padding) * (r.inward ? 1 : GROUP), 0, r.lanes);
}

typedef struct listed_pair {
    uint32_t i, j;
} listed_pair;

/* Whose the second site of a pair is. A ghost's own rank computes the pair too. */
typedef enum site_source {
    OWN,
    GHOSTS,
    SOURCES
} site_source;

typedef struct pair_list {
    int64_t record_count, entry_count, pair_count[WAYS];
    buffer records, entries, pairs[WAYS];
} pair_list;

/* A part adds terms to a window of sums of its own, with four integers for each site that its pairs
 * touch. Sites that it meets across the end of the first axis come a lap later, which keeps that
 * window short. Terms on ghosts go to a second window, which nothing reads. */
typedef struct fixed_part {
    _Alignas(CACHE_LINE) int64_t first;
    int64_t count, window[SOURCES], window_end[SOURCES];
    int64_t most_found; /* by any one group */
    int64_t *sums_by_place[SOURCES][WAYS];
    pair_list with[SOURCES];
    buffer sums, species_table;
    buffer targets, spans, found; /* for the search */
    __int128 quanta[2]; /* of the totals, in halves, since a pair with a ghost counts half */
    exact_sum large_totals[2];
} fixed_part;

HPC_INLINE int64_t lap_of_way(int way, int64_t lap) {
    return way_shift(way, 0) > 0 ? lap : 0;
}

HPC_INLINE int64_t *own_sums(const fixed_part *part, int64_t site) {
    return part->sums_by_place[OWN][STRAIGHT] + PLACE * site;
}

/* Terms that are too large for a window go here, for all threads. */
typedef struct wide_sums {
    atomic_bool any;
    atomic_uchar *state; /* for each site */
    __int128 (*of)[3];
} wide_sums;

enum {
    WIDE_UNUSED,
    WIDE_IN_USE,
    WIDE_BLOWN,
    WIDE_LOCKED
};

typedef struct fixed_pass {
    const fixed_law *law;
    pair_output output;
    bool with_energy;  /* the accelerations come with OUTPUT_ENERGY, which costs far less than by
                          itself */
    const void *sites; /* x, y, z and radius: doubles, or for MIXED steps that wrap round 32 bits */
    const uint32_t *species; /* or NULL, if the law has only one */
    bool crowded;            /* a site has so many partners that every term must be wide */
    wide_sums *wide;
    _Alignas(32) double shift[WAYS][4];
    _Alignas(16) uint32_t shift_in_steps[WAYS][4];
} fixed_pass;

/* Without vectors, for any pair. The first is for DOUBLE. */
typedef void pair_loop(const fixed_pass *pass, fixed_part *part, site_source source, int way,
                       const listed_pair *pairs, int64_t count);
pair_loop hpc_sum_singly, hpc_sum_singly_mixed;

typedef struct vector_kernel {
    int entries_per_vector, entries_per_record;
    void (*sum)(const fixed_pass *pass, fixed_part *part, site_source source);
} vector_kernel;

extern const vector_kernel hpc_vector_sums_avx2, hpc_vector_sums_avx512, hpc_vector_sums_mixed_avx2,
    hpc_vector_sums_mixed_avx512, hpc_vector_sums_neon, hpc_vector_sums_mixed_neon;

#endif
