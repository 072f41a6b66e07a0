/* What the kernels of the terms share: a listed pair in each lane. They use no fused multiply-add,
 * so that processors without one are not slow. */
#ifndef HPC_PAIR_TERMS_LANES_H
#define HPC_PAIR_TERMS_LANES_H

#include "pair_terms/walk.h"
#include "simd/row.h"
#include "simd/transpose.h"

#if VEC_WIDTH >= 4
#include "simd/quads.h"
#endif

typedef uint64_t sum_row __attribute__((vector_size(32), aligned(8), may_alias));

/* Of the first or the second particles of a vector of pairs. */
HPC_INLINE void gather_lanes(const double *rows, int width, const listed_pair *pairs, bool second,
                             vec *out) {
    const double *row[VEC_WIDTH];
    double values[VEC_WIDTH];
    UNROLL
    for (int lane = 0; lane < VEC_WIDTH; lane++) {
        row[lane] =
            rows + (size_t)(second ? pairs[lane].j : pairs[lane].i) / (size_t)(PLACE / width);
        values[lane] = *row[lane];
    }
    if (width == 1)
        *out = vec_of_lanes(values);
    else
        vec_from_rows(row, width, out);
}

/* From the first particle to the second, in scaled positions. Returns the square of that. `radii`
 * may be NULL. */
HPC_INLINE vec separate_lanes(const double *positions, const double *shift,
                              const listed_pair *pairs, vec *d, vec *radii) {
    vec self[4], other[4];
    gather_lanes(positions, 4, pairs, false, self);
    gather_lanes(positions, 4, pairs, true, other);
    UNROLL
    for (int c = 0; c < 3; c++)
        d[c] = (other[c] - self[c]) + vec_set(shift[c]);
    if (radii)
        radii[0] = self[3], radii[1] = other[3];
    return d[0] * d[0] + d[1] * d[1] + d[2] * d[2];
}

/* Copies those of up to WALK_BATCH pairs that are within the range, and their squared distances. A
 * whole vector more of both is filled with the last. Returns how many. */
HPC_INLINE int64_t pick_in_range(const double *positions, const double *shift, double range2,
                                 const listed_pair *pairs, int64_t count, listed_pair *picked,
                                 double *r2) {
    int64_t kept = 0, k = 0;
#if VEC_WIDTH >= 4
    const row4 by = ROW_AT(shift);
    for (; k + 4 <= count; k += 4) {
        row4 s[4];
        UNROLL
        for (int lane = 0; lane < 4; lane++) {
            const row4 d =
                (ROW_AT(positions + pairs[k + lane].j) - ROW_AT(positions + pairs[k + lane].i)) +
                by;
            s[lane] = d * d;
        }
        const row4 sums = sum_three_lanes(s);
        const unsigned near = four_below(sums, range2);
        compress_four(picked + kept, pairs + k, near);
        kept += compress_four(r2 + kept, &sums, near);
    }
#endif
    for (; k < count; k++) {
        const row4 d =
            (ROW_AT(positions + pairs[k].j) - ROW_AT(positions + pairs[k].i)) + ROW_AT(shift);
        picked[kept] = pairs[k], r2[kept] = d[0] * d[0] + d[1] * d[1] + d[2] * d[2];
        kept += r2[kept] < range2;
    }
    for (int lane = 0; lane < VEC_WIDTH && kept > 0; lane++)
        picked[kept + lane] = picked[kept - 1], r2[kept + lane] = r2[kept - 1];
    return kept;
}

/* From 8 to 16, doubles are 2^-49 apart, and their bits are neighbouring integers. */
HPC_INLINE void add_small_terms(const pair_span *span, int row, listed_pair p, const row4 *terms,
                                bool opposite) {
    const sum_row quanta = (sum_row)(*terms + 12) - bits_of(12);
    sum_row *self = (sum_row *)(span->self[row] + p.i);
    *self = opposite ? *self - quanta : *self + quanta;
    *(sum_row *)(span->other[row] + p.j) += quanta;
}

/* The second particle gets the terms, and the first the same or their opposites. */
HPC_INLINE void add_pair_terms(const pair_walk *w, int part, const pair_span *span, int row,
                               listed_pair p, const row4 *terms, bool opposite, bool small) {
    if (HPC_RARELY(!small)) {
        const row4 own = opposite ? -*terms : *terms;
        hpc_walk_set_aside(w, part, p.i, row, (const double[]){own[0], own[1], own[2], own[3]});
        hpc_walk_set_aside(w, part, p.j, row,
                           (const double[]){(*terms)[0], (*terms)[1], (*terms)[2], (*terms)[3]});
    } else {
        add_small_terms(span, row, p, terms, opposite);
    }
}

/* For one particle alone, with the sums of its side of a span. */
HPC_INLINE void add_own_terms(const pair_walk *w, int part, uint64_t *const *sums, int row,
                              uint32_t place, const row4 *terms, bool small) {
    if (HPC_RARELY(!small))
        hpc_walk_set_aside(w, part, place, row,
                           (const double[]){(*terms)[0], (*terms)[1], (*terms)[2], (*terms)[3]});
    else
        *(sum_row *)(sums[row] + place) += (sum_row)(*terms + 12) - bits_of(12);
}

/* The same for the first `count` lanes of four vectors. */
HPC_INLINE void add_lanes(const pair_walk *w, int part, const pair_span *span, int row,
                          const listed_pair *pairs, int64_t count, const vec *terms,
                          bool opposite) {
    _Alignas(CACHE_LINE) row4 rows[VEC_WIDTH];
    const unsigned small = mask_bits(
        vec_less((vec_abs(terms[0]) + vec_abs(terms[1])) + (vec_abs(terms[2]) + vec_abs(terms[3])),
                 vec_set(1)));
    vec_store_rows((double *)rows, 4, terms);
    if (count >= VEC_WIDTH && small == (1U << VEC_WIDTH) - 1) {
        UNROLL
        for (int lane = 0; lane < VEC_WIDTH; lane++)
            add_small_terms(span, row, pairs[lane], &rows[lane], opposite);
        return;
    }
    for (int lane = 0; lane < min64(count, VEC_WIDTH); lane++)
        add_pair_terms(w, part, span, row, pairs[lane], &rows[lane], opposite, small >> lane & 1);
}

#endif
