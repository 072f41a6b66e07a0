/* What a thread needs for a pass over its share of the neighbour list. */
#ifndef HPC_FIXED_POINT_PART_H
#define HPC_FIXED_POINT_PART_H

#include "core/exact_sum.h"
#include "fixed_point/law.h"
#include "fixed_point/scaled.h"
#include "neighbours/list.h"
#include "space/sums.h"

#include <stdatomic.h>

/* A thread adds terms to a force buffer of its own, with four integers for each slot that its pairs
 * touch. Terms on ghosts go to a second buffer, which nothing reads. */
typedef struct fixed_part {
    _Alignas(CACHE_LINE) list_part list;
    int64_t *sums_by_place[SOURCES][SHIFTS];
    buffer sums, species_table;
    __int128 quanta[2]; /* of the totals, in halves, since a pair with a ghost counts half */
    exact_sum large_totals[2];
} fixed_part;

HPC_INLINE int64_t *own_sums(const fixed_part *part, int64_t slot) {
    return part->sums_by_place[OWN][CENTRAL_SHIFT] + PLACE * slot;
}

/* Terms that are too large for a force buffer go here, for all threads. */
typedef struct wide_sums {
    atomic_bool any, any_coarse;
    atomic_uchar *state; /* for each particle */
    __int128 (*of)[3];
} wide_sums;

/* A particle's state is WIDE_IN_USE plus the coarsenings of its quantum. */
enum {
    WIDE_UNUSED,
    WIDE_IN_USE,
    WIDE_BLOWN = WIDE_IN_USE + MOST_COARSENINGS + 1,
    WIDE_LOCKED
};

HPC_INLINE bool is_coarse(const wide_sums *wide, int64_t slot) {
    return atomic_load_explicit(&wide->state[slot], memory_order_relaxed) > WIDE_IN_USE;
}

/* In the usual quanta. */
HPC_INLINE double wide_value(const wide_sums *wide, int64_t slot, int c, int state) {
    return state == WIDE_UNUSED ? 0
           : state == WIDE_BLOWN
               ? NAN
               : double_of_wide(wide->of[slot][c]) * coarse_quantum(state - WIDE_IN_USE);
}

typedef struct fixed_pass {
    const fixed_law *law;
    pair_output output;
    bool with_energy; /* OUTPUT_ENERGY comes with the accelerations, at little cost */
    /* x, y, z and radius: doubles, or for MIXED steps that wrap round 32 bits. */
    const void *scaled_positions;
    const uint32_t *species; /* or NULL, if the law has only one */
    bool crowded;            /* a particle has so many partners that every term must be wide */
    bool sums_coarse; /* only the particles with coarse quanta are summed, for the second time */
    bool by_particle; /* the output goes to both particles' wide sums, and not to the totals */
    wide_sums *wide;
    _Alignas(32) double shift[SHIFTS][4];
    _Alignas(16) uint32_t shift_in_steps[SHIFTS][4];
} fixed_pass;

/* Without vectors, for any pair. The first is for DOUBLE. */
typedef void pair_loop(const fixed_pass *pass, fixed_part *part, pair_source source,
                       int shift_index, const listed_pair *pairs, int64_t count);
pair_loop hpc_sum_singly, hpc_sum_singly_mixed;

HPC_INLINE pair_loop *pair_loop_for(const fixed_law *law) {
    return law->mixed ? hpc_sum_singly_mixed : hpc_sum_singly;
}

void hpc_terms_beyond_floats(const fixed_law *law, pair_output output, const float *steps,
                             float radii, int64_t pair, double *terms);

typedef struct vector_kernel {
    int lanes, j_per_vector, j_per_record;
    void (*sum)(const fixed_pass *pass, fixed_part *part, pair_source source);
} vector_kernel;

extern const vector_kernel hpc_vector_sums_avx2, hpc_vector_sums_avx512, hpc_vector_sums_mixed_avx2,
    hpc_vector_sums_mixed_avx512, hpc_vector_sums_neon, hpc_vector_sums_mixed_neon;

#endif
