/* What the vector kernels of both shapes share: particles, rounding to quanta, and the totals. */
#ifndef HPC_FIXED_POINT_VECTOR_TERMS_H
#define HPC_FIXED_POINT_VECTOR_TERMS_H

#include "fixed_point/law_needs.h"
#include "fixed_point/part.h"
#include "simd/quads.h"

#include "fixed_point/terms.h"

/* Particles are moved about as `vec`, and computed with as `coordinates`. */
#ifdef VEC_FLOAT
typedef vwhole coordinates;
#define SUM_SINGLY hpc_sum_singly_mixed

/* So that an i-cluster's sums fit 32 bits. */
enum {
    MOST_VECTORS = 63
};

HPC_INLINE vec as_reals(coordinates steps) {
    typedef int32_t signed_steps __attribute__((vector_size(VEC_BYTES)));
    return __builtin_convertvector((signed_steps)steps, vec);
}

HPC_INLINE coordinates add_signed(coordinates to, coordinates sign, coordinates other) {
    return to + sign * other;
}

/* For rows of four. Steps wrap round, so no place is further. */
HPC_INLINE coordinates far_from(coordinates rows) {
    return rows + (coordinates)quads_repeat((const real[]){-0.0F, 0, 0, 0});
}

HPC_INLINE vwhole raw_term(vec f, vec d) {
    return vec_nearest_whole(f * d);
}

HPC_INLINE vwhole sum_of_raw_terms(vwhole sum, int64_t count) {
    return (void)count, sum;
}

HPC_INLINE vwhole whole_term(vec f, vec d) {
    return raw_term(f, d);
}

HPC_INLINE const real *shift_of(const fixed_pass *pass, int shift_index) {
    return (const real *)pass->shift_in_steps[shift_index];
}

HPC_INLINE const real *coefficients_of(const fixed_law *law, int64_t pair) {
    return law->float_coefficients + pair * COEFFICIENTS;
}
#else
typedef vec coordinates;
#define SUM_SINGLY hpc_sum_singly

enum {
    MOST_VECTORS = 128 / QUADS
};

HPC_INLINE vec as_reals(coordinates lengths) {
    return lengths;
}

HPC_INLINE coordinates add_signed(coordinates to, coordinates sign, coordinates other) {
    return vec_fma(sign, other, to);
}

#if VEC_WIDTH > 2
HPC_INLINE coordinates far_from(coordinates rows) {
    return rows + quads_repeat((const real[]){0x1p26, 0, 0, 0});
}

/* Rounding to whole quanta takes no conversion. From 8 to 16, neighbouring doubles are 2^-49 apart,
 * which is one quantum, and their bits are neighbouring integers. So for a term under 4 in size,
 * fma(f, d, 12) rounds it, and its bits less those of 12 are the number of quanta.
 *
 * Even that subtraction can be saved. Near -12 the bits count the other way, so with -12 in the odd
 * lanes, and those lanes subtracted by quads_sum_three, the constants cancel. */
HPC_INLINE vwhole raw_term(vec f, vec d) {
    return (vwhole)vec_fma(f, d, quads_repeat((const double[]){12, -12, 12, -12}));
}

/* The same for a product that has been rounded already. */
HPC_INLINE vwhole raw_term_of(vec product) {
    return (vwhole)(product + quads_repeat((const double[]){12, -12, 12, -12}));
}

HPC_INLINE vwhole sum_of_raw_terms(vwhole sum, int64_t count) {
    static const uint64_t odd_lanes[] = {0, UINT64_MAX, 0, UINT64_MAX};
    const vwhole odd = (vwhole)quads_repeat((const double *)odd_lanes),
                 twelves =
                     (vwhole){0} + (uint64_t)count * bits_of(12) + (odd & (uint64_t)count << 63);
    return ((sum - twelves) ^ odd) - odd;
}
#endif

HPC_INLINE vwhole whole_term(vec f, vec d) {
    return (vwhole)vec_fma(f, d, vec_set(12)) - bits_of(12);
}

HPC_INLINE const real *shift_of(const fixed_pass *pass, int shift_index) {
    return pass->shift[shift_index];
}

HPC_INLINE const real *coefficients_of(const fixed_law *law, int64_t pair) {
    return law->coefficients + pair * COEFFICIENTS;
}
#endif

HPC_INLINE int64_t species_at(const uint32_t *species, size_t place) {
    _Static_assert(sizeof *species == PLACE, "a place counts the bytes of species");
    return *(const uint32_t *)((const char *)species + place);
}

/* What a kernel adds up. With both, the totals are the energy and the virial. */
typedef enum wanted_sums {
    FORCES = 1,
    TOTALS = 2,
    BOTH = FORCES | TOTALS
} wanted_sums;

typedef struct cluster_kind {
    law_index law;
    bool mixture;
    wanted_sums wanted;
} cluster_kind;

/* The bits that send a term to SUM_SINGLY. Every number from 2 up has that of 2, and so has NaN. */
HPC_INLINE vwhole alarm_bits(const fixed_pass *pass, wanted_sums wanted) {
    return wanted & FORCES && pass->crowded ? ~(vwhole){0} : (vwhole)vec_set(2);
}

HPC_INLINE bool raises_alarm(wanted_sums wanted, vec f, const vec *totals, vwhole alarm) {
    const vwhole none = {0};
    return vec_shares_bits((vec)((wanted & FORCES ? (vwhole)f : none) |
                                 (wanted & TOTALS ? (vwhole)totals[0] | (vwhole)totals[1] : none)),
                           alarm);
}

/* The penalty that leaves the first `count` lanes of a quad in range. */
HPC_INLINE const real *all_but_first(int64_t count) {
    static const real penalties[2 * 4] = {0, 0, 0, 0, 0x1p52F, 0x1p52F, 0x1p52F, 0x1p52F};
    return penalties + 4 - count;
}

HPC_INLINE void spread_coefficients(const fixed_law *law, law_input *in) {
    in->law = law;
    UNROLL
    for (int k = 0; k < COEFFICIENTS; k++)
        in->c[k] = vec_set(coefficients_of(law, 0)[k]);
}

/* Of at most 2^11 terms, in units of energy and each below 2. */
typedef struct total_tally {
    uint64_t __attribute__((vector_size(VEC_BYTES))) of[2];
    int64_t vectors;
} total_tally;

HPC_INLINE void tally_totals(total_tally *tally, const vec *two) {
    typedef double doubles __attribute__((vector_size(VEC_BYTES)));
    typedef real narrow __attribute__((vector_size(VEC_BYTES / 8 * sizeof(real))));
    enum {
        PARTS = 8 / sizeof(real)
    };
    UNROLL
    for (int at = 0; at < PARTS; at++) {
        UNROLL
        for (int slot = 0; slot < 2; slot++) {
            const union {
                vec whole;
                narrow part[PARTS];
            } split = {two[slot]};
            const narrow some = split.part[at];
            tally->of[slot] += (vec_bits)(__builtin_convertvector(some, doubles) + 12);
        }
        tally->vectors++;
    }
}

HPC_INLINE void bank_totals(const total_tally *tally, fixed_part *part, pair_source source) {
    UNROLL
    for (int slot = 0; slot < 2; slot++) {
        uint64_t sum = -(uint64_t)tally->vectors * (VEC_BYTES / 8) * bits_of(12);
        UNROLL
        for (int lane = 0; lane < VEC_BYTES / 8; lane++)
            sum += tally->of[slot][lane];
        part->quanta[slot] += (__int128)(int64_t)sum * (source == OWN ? 2 : 1);
    }
}

#endif
