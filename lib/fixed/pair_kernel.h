/* The sums over a list of single pairs, one in each lane. Most listed pairs of a sparse system are
 * out of range, so a cheap first pass picks out the others. */
#ifndef HPC_FIXED_PAIR_KERNEL_H
#define HPC_FIXED_PAIR_KERNEL_H

#include "fixed/vector_terms.h"

enum {
    PAIR_BATCH = 512
};

/* d[3] gets the sum of the radii. */
HPC_INLINE void separate_pairs(const fixed_pass *pass, const void *sites,
                               const listed_pair *const *pair, vec *d) {
    coordinates sign;
    UNROLL
    for (int lane = 0; lane < VEC_WIDTH; lane++)
        sign[lane] = lane % 4 == 3 ? 1 : (__typeof__(sign[0]))-1;
    UNROLL
    for (int lane = 0; lane < 4; lane++) {
        const real *self[QUADS], *other[QUADS], *shift[QUADS];
        UNROLL
        for (int q = 0; q < QUADS; q++) {
            const listed_pair *p = pair[4 * q + lane];
            self[q] = site_at(sites, p->i);
            other[q] = site_at(sites, p->j);
            shift[q] = shift_of(pass, p->way);
        }
        d[lane] = (vec)((coordinates)quads_load(other) + sign * (coordinates)quads_load(self) +
                        (coordinates)quads_load(shift));
    }
    quads_transpose(d);
    UNROLL
    for (int c = 0; c < 4; c++)
        d[c] = as_reals((coordinates)d[c]);
}

/* The list is padded to a whole vector. Returns how many it keeps. */
HPC_NOINLINE static int64_t pick_pairs_in_range(const fixed_pass *pass, const listed_pair *pairs,
                                                int64_t count, uint32_t *kept) {
    const fixed_law *law = pass->law;
    const void *sites = pass->sites;
    const vec range = vec_set(law->uses_radii ? 0 : (real)(law->range / law->length));
    uint32_t *end = kept;
    for (int64_t first = 0; first < count; first += VEC_WIDTH) {
        const listed_pair *pair[VEC_WIDTH];
        vec d[4];
        UNROLL
        for (int lane = 0; lane < VEC_WIDTH; lane++)
            pair[lane] = pairs + first + lane;
        separate_pairs(pass, sites, pair, d);
        const vec reach = range + in_lengths(d[3]);
        end = quads_append(
            end,
            mask_bits(vec_less(squared_distance(d, vec_set(0)), reach * reach * vec_set(1.0001F))),
            (uint32_t)first);
    }
    while (end > kept && end[-1] >= count)
        end--;
    return end - kept;
}

HPC_INLINE void gather_coefficients(const fixed_pass *pass, bool forces,
                                    const listed_pair *const *pair, law_input *in) {
    const int needed = forces ? 4 : COEFFICIENTS;
    UNROLL
    for (int at = 0; at < needed; at += 4) {
        UNROLL
        for (int lane = 0; lane < 4; lane++) {
            const real *rows[QUADS];
            UNROLL
            for (int q = 0; q < QUADS; q++) {
                const listed_pair *p = pair[4 * q + lane];
                rows[q] = coefficients_of(in->law, pass->species[p->i] * in->law->species +
                                                       pass->species[p->j]) +
                          at;
            }
            in->c[at + lane] = quads_load(rows);
        }
        quads_transpose(in->c + at);
    }
}

HPC_INLINE void scatter_terms(const fixed_part *part, site_source source,
                              const listed_pair *const *pair, vec f, const vec *d) {
    int64_t *sums = part->sums.data;
    const int64_t own_offset = part->row_offset[OWN][STRAIGHT];
    vec rows[4] = {[3] = vec_set(0)};
    UNROLL
    for (int c = 0; c < 3; c++)
        rows[c] = (vec)(biased_term(f, d[c]) - TERM_BIAS);
    quads_transpose(rows);
    UNROLL
    for (int lane = 0; lane < 4; lane++) {
        int64_t *self[QUADS], *other[QUADS];
        UNROLL
        for (int q = 0; q < QUADS; q++) {
            const listed_pair p = *pair[4 * q + lane];
            self[q] = sums + 4 * (p.i + own_offset);
            other[q] = sums + 4 * ((p.j & row_mask(source)) + part->row_offset[source][p.way]);
        }
        quads_accumulate(self, (vwhole)rows[lane], true);
        quads_accumulate(other, (vwhole)rows[lane], false);
    }
}

/* Takes `count` of the pairs, which `kept` numbers. It must have room for a whole vector more. */
HPC_INLINE void sum_kept_pairs(law_index law, bool forces, const fixed_pass *pass, fixed_part *part,
                               site_source source, const listed_pair *pairs, uint32_t *kept,
                               int64_t count) {
    const vwhole alarm = alarm_bits(pass, forces);
    const void *sites = pass->sites;
    total_tally tally = {0};
    law_input in;
    vec lane_number;
    spread_coefficients(pass->law, &in);
    UNROLL
    for (int lane = 0; lane < VEC_WIDTH; lane++) {
        kept[count + lane] = 0;
        lane_number[lane] = (real)lane;
    }
    for (int64_t first = 0; first < count; first += VEC_WIDTH) {
        const listed_pair *pair[VEC_WIDTH];
        vec d[4], two[2];
        UNROLL
        for (int lane = 0; lane < VEC_WIDTH; lane++)
            pair[lane] = pairs + kept[first + lane];
        separate_pairs(pass, sites, pair, d);
        in.r2 =
            squared_distance(d, vec_keep(vec_at_most(vec_set((real)(count - first)), lane_number),
                                         vec_set(*all_but_first(0))));
        in.radii = in_lengths(d[3]);
        if (pass->species)
            gather_coefficients(pass, forces, pair, &in);
        if (forces)
            two[0] = two[1] = law_force(law, &in);
        else
            law_totals(law, pass->output, &in, d, two);
        if (HPC_RARELY(vec_shares_bits((vec)((vwhole)two[0] | (vwhole)two[1]), alarm)))
            for (int64_t k = first; k < min64(count, first + VEC_WIDTH); k++)
                SUM_SINGLY(pass, part, source, pairs + kept[k], 1);
        else if (forces)
            scatter_terms(part, source, pair, two[0], d);
        else
            tally_totals(&tally, two);
    }
    if (!forces)
        bank_totals(&tally, part, source);
}

HPC_INLINE void sum_pairs(law_index law, bool forces, const fixed_pass *pass, fixed_part *part,
                          site_source source) {
    const pair_list *list = &part->with[source];
    for (int64_t first = 0; first < list->pair_count; first += PAIR_BATCH) {
        const listed_pair *pairs = (const listed_pair *)list->pairs.data + first;
        uint32_t kept[PAIR_BATCH + VEC_WIDTH];
        sum_kept_pairs(
            law, forces, pass, part, source, pairs, kept,
            pick_pairs_in_range(pass, pairs, min64(PAIR_BATCH, list->pair_count - first), kept));
    }
}

#endif
