/* The sums over a list of groups. A group's four sites stay in the lanes of each quad, and each
 * quad takes another entry. */
#ifndef HPC_FIXED_GROUP_KERNEL_H
#define HPC_FIXED_GROUP_KERNEL_H

#include "fixed/vector_terms.h"

/* Terms are added this many vectors after their division began, which hides its latency. Those
 * first vectors include every entry that pairs with only some of the group. */
enum {
    LAG = 4
};

typedef struct group_kind {
    law_index law;
    bool mixture, forces;
} group_kind;

/* A vector of entries, between its two stages. */
typedef struct staged {
    vec d[3], f;
} staged;

typedef struct group {
    group_record record;
    const uint32_t *entries;
    coordinates self[4];
    const void *sites;
    const uint16_t *species;
    const vec *species_table;
    int64_t *sums; /* the window, and how to find an entry's row in it */
    int64_t row_offset;
    uint32_t row_mask;
    vwhole alarm;
    uint64_t set_aside; /* a bit for each vector that has a large term */
} group;

/* Row b of the table gets the coefficients of the group's sites with species b. */
HPC_INLINE void tabulate_species(group_kind kind, const fixed_law *law, const group *g,
                                 vec *table) {
    const uint16_t *own = g->species + g->record.first;
    const int needed = kind.forces ? 4 : COEFFICIENTS;
    const bool by_entry = law->species > g->record.entries;
    for (int64_t k = 0; k < (by_entry ? g->record.entries : law->species); k++) {
        const int64_t b = by_entry ? g->species[g->entries[k]] : k;
        UNROLL
        for (int at = 0; at < needed; at += 4) {
            vec rows[4];
            UNROLL
            for (int lane = 0; lane < 4; lane++)
                rows[lane] = quads_repeat(coefficients_of(law, b * law->species + own[lane]) + at);
            quads_transpose(rows);
            UNROLL
            for (int c = 0; c < 4; c++)
                table[b * COEFFICIENTS + at + c] = rows[c];
        }
    }
}

HPC_INLINE void load_group(const fixed_pass *pass, group *g) {
    const coordinates shift = (coordinates)quads_repeat(shift_of(pass, g->record.way));
    vec rows[4];
    UNROLL
    for (uint32_t lane = 0; lane < 4; lane++)
        rows[lane] =
            (vec)((coordinates)quads_repeat(site_at(g->sites, g->record.first + lane)) - shift);
    quads_transpose(rows);
    UNROLL
    for (int c = 0; c < 4; c++)
        g->self[c] = (coordinates)rows[c];
}

HPC_INLINE vec opening_penalty(const group *g, int64_t vector) {
    const real *rows[QUADS];
    UNROLL
    for (int q = 0; q < QUADS; q++)
        rows[q] = all_but_first(lanes_for_entry(g->record, vector * QUADS + q));
    return quads_load(rows);
}

HPC_INLINE void meet_entries(group_kind kind, const group *g, int64_t vector, vec penalty, vec *d,
                             law_input *in) {
    const uint32_t *entries = g->entries + vector * QUADS;
    const real *rows[QUADS];
    vec other[4];
    UNROLL
    for (int q = 0; q < QUADS; q++)
        rows[q] = site_at(g->sites, entries[q]);
    quads_spread(rows, other);
    UNROLL
    for (int c = 0; c < 3; c++)
        d[c] = as_reals((coordinates)other[c] - g->self[c]);
    in->r2 = squared_distance(d, penalty);
    in->radii = in_lengths(as_reals((coordinates)other[3] + g->self[3]));
    if (!kind.mixture)
        return;
    UNROLL
    for (int k = 0; k < COEFFICIENTS; k++) {
        UNROLL
        for (int q = 0; q < QUADS; q++)
            rows[q] = (const real *)(g->species_table +
                                     (size_t)g->species[entries[q]] * COEFFICIENTS + k);
        in->c[k] = quads_load(rows);
    }
}

HPC_INLINE void find_forces(group_kind kind, const group *g, int64_t vector, vec penalty,
                            law_input *in, staged *to) {
    vec d[3];
    meet_entries(kind, g, vector, penalty, d, in);
    *to = (staged){{d[0], d[1], d[2]}, law_force(kind.law, in)};
}

HPC_INLINE void add_terms(group *g, int64_t vector, const staged *from, vwhole *own) {
    vec f = from->f;
    if (HPC_RARELY(vec_shares_bits(f, g->alarm))) {
        g->set_aside |= UINT64_C(1) << vector;
        f = vec_set(0);
    }
    vwhole terms[3];
    int64_t *rows[QUADS];
    UNROLL
    for (int c = 0; c < 3; c++) {
        terms[c] = biased_term(f, from->d[c]);
        own[c] += terms[c];
    }
    UNROLL
    for (int q = 0; q < QUADS; q++)
        rows[q] = g->sums + 4 * ((g->entries[vector * QUADS + q] & g->row_mask) + g->row_offset);
    quads_accumulate(rows, quads_sum_three(terms[0], terms[1], terms[2]) - 4 * TERM_BIAS, false);
}

HPC_INLINE void sum_forces(group_kind kind, group *g, law_input *in, const fixed_part *part) {
    const int64_t vectors = g->record.entries / QUADS, opening = min64(vectors, LAG);
    const vec penalty = quads_repeat(all_but_first(g->record.lanes));
    const vwhole unbias = (vwhole){0} - (whole)vectors * TERM_BIAS;
    vwhole own[3] = {unbias, unbias, unbias};
    staged stages[MOST_VECTORS];
    for (int64_t k = 0; k < opening; k++)
        find_forces(kind, g, k, opening_penalty(g, k), in, &stages[k]);
    for (int64_t k = LAG; k < vectors; k++) {
        find_forces(kind, g, k, penalty, in, &stages[k]);
        add_terms(g, k - LAG, &stages[k - LAG], own);
    }
    for (int64_t k = vectors - opening; k < vectors; k++)
        add_terms(g, k, &stages[k], own);
    vec rows[4] = {(vec)own[0], (vec)own[1], (vec)own[2], vec_set(0)};
    quads_transpose(rows);
    UNROLL
    for (uint32_t lane = 0; lane < 4; lane++) {
        int64_t *row = sums_of(part, OWN, STRAIGHT, g->record.first + lane);
        quads_accumulate((int64_t *[]){row, row, row, row}, (vwhole)rows[lane], true);
    }
}

HPC_INLINE void tally_entries(group_kind kind, pair_output output, group *g, int64_t vector,
                              vec penalty, law_input *in, total_tally *tally) {
    vec d[3], two[2];
    meet_entries(kind, g, vector, penalty, d, in);
    law_totals(kind.law, output, in, d, two);
    if (HPC_RARELY(vec_shares_bits((vec)((vwhole)two[0] | (vwhole)two[1]), g->alarm)))
        g->set_aside |= UINT64_C(1) << vector;
    else
        tally_totals(tally, two);
}

HPC_INLINE void sum_totals(group_kind kind, pair_output output, group *g, law_input *in,
                           fixed_part *part, site_source source) {
    const int64_t vectors = g->record.entries / QUADS,
                  opening = output == OUTPUT_ENERGY ? min64(vectors, LAG) : vectors;
    const vec penalty = quads_repeat(all_but_first(g->record.lanes));
    total_tally tally = {0};
    for (int64_t k = 0; k < opening; k++)
        tally_entries(kind, output, g, k, opening_penalty(g, k), in, &tally);
    for (int64_t k = opening; k < vectors; k++)
        tally_entries(kind, OUTPUT_ENERGY, g, k, penalty, in, &tally);
    bank_totals(&tally, part, source);
}

HPC_NOINLINE static void sum_set_aside(const fixed_pass *pass, fixed_part *part, site_source source,
                                       group_record record, const uint32_t *entries,
                                       uint64_t vectors) {
    for (; vectors != 0; vectors &= vectors - 1) {
        listed_pair pairs[VEC_WIDTH];
        int64_t count = 0;
        for (int64_t q = 0, k = (int64_t)__builtin_ctzll(vectors) * QUADS; q < QUADS; q++, k++)
            for (uint32_t lane = 0; lane < lanes_for_entry(record, k); lane++)
                pairs[count++] = (listed_pair){record.first + lane, entries[k], record.way};
        SUM_SINGLY(pass, part, source, pairs, count);
    }
}

HPC_INLINE void sum_groups(group_kind kind, const fixed_pass *pass, fixed_part *part,
                           site_source source) {
    const pair_list *list = &part->with[source];
    const fixed_law law = *pass->law;
    const group_record *records = list->records.data;
    law_input in;
    spread_coefficients(&law, &in);
    group g = {.entries = list->entries.data,
               .sites = pass->sites,
               .species = pass->species,
               .species_table = part->species_table.data,
               .sums = part->sums.data,
               .row_mask = row_mask(source),
               .alarm = alarm_bits(pass, kind.forces)};
    for (int64_t k = 0; k < list->record_count; k++, g.entries += g.record.entries) {
        g.record = records[k];
        g.row_offset = part->row_offset[source][g.record.way];
        g.set_aside = 0;
        load_group(pass, &g);
        if (kind.mixture)
            tabulate_species(kind, &law, &g, part->species_table.data);
        if (kind.forces)
            sum_forces(kind, &g, &in, part);
        else
            sum_totals(kind, pass->output, &g, &in, part, source);
        if (HPC_RARELY(g.set_aside != 0))
            sum_set_aside(pass, part, source, g.record, g.entries, g.set_aside);
    }
}

#endif
