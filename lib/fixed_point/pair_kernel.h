/* The sums over lists of single pairs, one in each lane. Most listed pairs of a sparse system are
 * out of range, so a cheap first pass picks out the others. */
#ifndef HPC_FIXED_POINT_PAIR_KERNEL_H
#define HPC_FIXED_POINT_PAIR_KERNEL_H

#include "fixed_point/vector_terms.h"

enum {
    PAIR_BATCH = 512
};

/* Some pairs of one shift index. */
typedef struct fixed_batch {
    const fixed_pass *pass;
    fixed_part *part;
    pair_source source;
    int shift_index;
    int64_t count;
    listed_pair pairs[PAIR_BATCH + VEC_WIDTH];
} fixed_batch;

/* Each quad of rows[lane] gets the difference of one pair's particles, and the sum of
 * their radii. */
HPC_INLINE void subtract_positions(bool with_radii, const real *scaled_positions,
                                   const listed_pair *pairs, vec *rows) {
    coordinates sign;
    UNROLL
    for (int lane = 0; lane < VEC_WIDTH; lane++)
        sign[lane] = lane % 4 == 3 ? 1 : (__typeof__(sign[0]))-1;
    UNROLL
    for (int lane = 0; lane < 4; lane++) {
        const real *self[QUADS], *other[QUADS];
        UNROLL
        for (int q = 0; q < QUADS; q++) {
            self[q] = scaled_positions + pairs[4 * q + lane].i;
            other[q] = scaled_positions + pairs[4 * q + lane].j;
        }
        const coordinates from = (coordinates)quads_load(self), to = (coordinates)quads_load(other);
        rows[lane] = (vec)(with_radii ? add_signed(to, sign, from) : to - from);
    }
}

/* Copies the pairs whose bits are set. This has a loop of its own, since a processor may hold back
 * every load until it knows where the earlier stores go. */
HPC_INLINE listed_pair *keep_pairs(listed_pair *to, const listed_pair *pairs, int64_t count,
                                   const uint32_t *in_range) {
    for (int64_t first = 0; first < count; first += 32) {
        const uint32_t bits = in_range[first / 32];
        UNROLL
        for (int at = 0; at < 32; at += 4)
            to += compress_four(to, pairs + first + at, bits >> at & 15);
    }
    return to;
}

HPC_INLINE void pick_pairs(bool with_radii, bool shifted, const listed_pair *pairs, int64_t count,
                           fixed_batch *batch) {
    const fixed_law *law = batch->pass->law;
    const real *scaled_positions = batch->pass->scaled_positions,
               range = (real)(law->range / law->length * (law->mixed ? 0x1p24 : 1));
    const coordinates shift = (coordinates)quads_repeat(shift_of(batch->pass, batch->shift_index));
    /* With radii, their lane counts against the others. Either way there is room for rounding. */
    const vec weights = quads_repeat((const real[]){1, 1, 1, -1.0001F}),
              limit = vec_set(with_radii ? 0 : 1.0001F * range * range);
    uint32_t in_range[PAIR_BATCH / 32];
    for (int64_t first = 0; first < count; first += 32) {
        uint32_t bits = 0;
        UNROLL
        for (int at = 0; at < 32; at += VEC_WIDTH) {
            vec rows[4];
            subtract_positions(with_radii, scaled_positions, pairs + first + at, rows);
            UNROLL
            for (int lane = 0; lane < 4; lane++) {
                const vec d =
                    as_reals(shifted ? (coordinates)rows[lane] + shift : (coordinates)rows[lane]);
                rows[lane] = with_radii ? d * d * weights : d * d;
            }
            bits |= mask_bits(vec_less(quads_sum_four(rows), limit)) << at;
        }
        in_range[first / 32] = bits;
    }
    in_range[(count - 1) / 32] &= UINT32_MAX >> (-count & 31);
    batch->count = keep_pairs(batch->pairs, pairs, count, in_range) - batch->pairs;
}

HPC_NOINLINE static void pick_pairs_in_range(const listed_pair *pairs, int64_t count,
                                             fixed_batch *batch) {
    const bool with_radii = batch->pass->law->uses_radii;
    if (batch->shift_index != CENTRAL_SHIFT)
        with_radii ? pick_pairs(true, true, pairs, count, batch)
                   : pick_pairs(false, true, pairs, count, batch);
    else if (with_radii)
        pick_pairs(true, false, pairs, count, batch);
    else
        pick_pairs(false, false, pairs, count, batch);
}

HPC_INLINE void gather_coefficients(const uint32_t *species, bool only_forces,
                                    const listed_pair *pairs, law_input *in) {
    const int needed = only_forces ? 4 : COEFFICIENTS;
    UNROLL
    for (int at = 0; at < needed; at += 4) {
        UNROLL
        for (int lane = 0; lane < 4; lane++) {
            const real *rows[QUADS];
            UNROLL
            for (int q = 0; q < QUADS; q++) {
                const listed_pair p = pairs[4 * q + lane];
                rows[q] = coefficients_of(in->law, species_at(species, p.i) * in->law->species +
                                                       species_at(species, p.j)) +
                          at;
            }
            in->c[at + lane] = quads_load(rows);
        }
        quads_transpose(in->c + at);
    }
}

HPC_NOINLINE static void scatter_terms(const fixed_batch *batch, const vec (*terms)[3]) {
    int64_t *self_sums = own_sums(batch->part, 0),
            *other_sums = batch->part->sums_by_place[batch->source][batch->shift_index];
    for (const listed_pair *pairs = batch->pairs, *end = pairs + batch->count; pairs < end;
         pairs += VEC_WIDTH, terms++) {
        vec rows[4] = {(*terms)[0], (*terms)[1], (*terms)[2], vec_set(0)};
        quads_transpose(rows);
        UNROLL
        for (int lane = 0; lane < 4; lane++) {
            int64_t *self[QUADS], *other[QUADS];
            UNROLL
            for (int q = 0; q < QUADS; q++) {
                self[q] = self_sums + pairs[4 * q + lane].i;
                other[q] = other_sums + pairs[4 * q + lane].j;
            }
            quads_accumulate(self, (vwhole)rows[lane], true);
            quads_accumulate(other, (vwhole)rows[lane], false);
        }
    }
}

/* Lanes past the end repeat the last pair, out of range. */
HPC_INLINE void separate_pairs(bool with_radii, fixed_batch *batch, vec (*d)[3], vec *r2,
                               vec *radii) {
    const real *scaled_positions = batch->pass->scaled_positions,
               *shift = shift_of(batch->pass, batch->shift_index);
    const int64_t count = batch->count, vectors = divide_up(count, VEC_WIDTH);
    UNROLL
    for (int lane = 0; lane < VEC_WIDTH; lane++)
        batch->pairs[count + lane] = batch->pairs[count - 1];
    for (int64_t k = 0; k < vectors; k++) {
        vec rows[4];
        subtract_positions(with_radii, scaled_positions, batch->pairs + k * VEC_WIDTH, rows);
        quads_transpose(rows);
        UNROLL
        for (int c = 0; c < 3; c++)
            d[k][c] = rows[c] = as_reals((coordinates)rows[c] + (coordinates)vec_set(shift[c]));
        r2[k] = squared_distance(rows, vec_set(0));
        if (with_radii)
            radii[k] = in_lengths(as_reals((coordinates)rows[3]));
    }
    for (int64_t lane = count; lane < vectors * VEC_WIDTH; lane++)
        ((real *)r2)[lane] = 4;
}

/* In three short loops, whose turns the processor can overlap. */
HPC_INLINE void sum_batch(law_index law, bool with_radii, wanted_sums wanted, fixed_batch *batch) {
    const fixed_pass *pass = batch->pass;
    const vwhole alarm = alarm_bits(pass, wanted);
    const uint32_t *species = pass->species;
    vec d[PAIR_BATCH / VEC_WIDTH][3], r2[PAIR_BATCH / VEC_WIDTH], radii[PAIR_BATCH / VEC_WIDTH];
    uint8_t set_aside[PAIR_BATCH / VEC_WIDTH], *aside = set_aside;
    total_tally tally = {0};
    law_input in;
    spread_coefficients(pass->law, &in);
    separate_pairs(with_radii, batch, d, r2, radii);
    for (int64_t k = 0, vectors = divide_up(batch->count, VEC_WIDTH); k < vectors; k++) {
        vec two[2];
        in.r2 = r2[k];
        in.radii = with_radii ? radii[k] : vec_set(0);
        if (species)
            gather_coefficients(species, wanted == FORCES, batch->pairs + k * VEC_WIDTH, &in);
        const vec begun = law_begin(law, &in);
        vec f = law_finish(law, &in, begun);
        if (wanted & TOTALS)
            law_totals(law, wanted == BOTH ? OUTPUT_ENERGY : pass->output, &in, begun, f, d[k],
                       two);
        if (HPC_RARELY(raises_alarm(wanted, f, two, alarm))) {
            *aside++ = (uint8_t)k;
            f = two[0] = two[1] = vec_set(0);
        }
        if (wanted & TOTALS)
            tally_totals(&tally, two);
        for (int c = 0; c < 3 && wanted & FORCES; c++)
            d[k][c] = (vec)whole_term(f, d[k][c]);
    }
    if (wanted & FORCES)
        scatter_terms(batch, (const vec(*)[3])d);
    if (wanted & TOTALS)
        bank_totals(&tally, batch->part, batch->source);
    while (aside > set_aside) {
        const int64_t first = (int64_t) * --aside * VEC_WIDTH;
        SUM_SINGLY(pass, batch->part, batch->source, batch->shift_index, batch->pairs + first,
                   min64(VEC_WIDTH, batch->count - first));
    }
}

HPC_INLINE void sum_pairs(law_index law, bool with_radii, wanted_sums wanted,
                          const fixed_pass *pass, fixed_part *part, pair_source source) {
    const pair_list *list = &part->list.with[source];
    fixed_batch batch;
    batch.pass = pass, batch.part = part, batch.source = source;
    for (batch.shift_index = 0; batch.shift_index < SHIFTS; batch.shift_index++)
        for (int64_t first = 0, count = list->pair_count[batch.shift_index]; first < count;
             first += PAIR_BATCH) {
            pick_pairs_in_range((const listed_pair *)list->pairs[batch.shift_index].data + first,
                                min64(PAIR_BATCH, count - first), &batch);
            if (batch.count > 0)
                sum_batch(law, with_radii, wanted, &batch);
        }
}

#endif
