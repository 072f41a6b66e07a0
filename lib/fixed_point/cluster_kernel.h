/* The sums over a list of i-clusters. The four particles of a cluster stay in the lanes of each
 * quad, and each quad takes another j-particle, which is broadcast. So no position is ever
 * gathered, and the forces on the cluster stay in registers until its record ends. The price is
 * that some lanes are out of range; those get a force of 0.
 *
 * The division is the slowest step, so the loop is a software pipeline: while one vector's terms
 * are added up, later ones are being finished, divided and subtracted. */
#ifndef HPC_FIXED_POINT_CLUSTER_KERNEL_H
#define HPC_FIXED_POINT_CLUSTER_KERNEL_H

#include "fixed_point/vector_terms.h"

/* A vector of j-particles goes through four stages, each so many vectors ahead of the last. That
 * keeps the chains of dependent instructions short. */
enum {
    SEPARATION_LEAD = 6,
    BEGINNING_LEAD = 4,
    FINISHING_LEAD = 2,
    OPENING = QUADS == 1
                  ? 3
                  : 2 /* the vectors with j-particles that pair with only some of the i-cluster */
};

typedef struct staged {
    vec d[3], value; /* r^2, then what the law begins with, and then the force over r */
} staged;

typedef struct cluster {
    cluster_record record;
    const uint32_t *j_particles;
    coordinates self[4];
    const real *scaled_positions;
    const uint32_t *species;
    const vec *species_table;
    int64_t *sums; /* of the j-particles, by place */
    vwhole alarm;
    vec (*kept)[2]; /* for the energy: r^2 and what the law begins with, by vector */
    total_tally tally;
    uint8_t *set_aside; /* the end of a list of the vectors that have a large term */
} cluster;

/* Row b of the table gets the coefficients of the i-cluster's particles with species b. */
HPC_INLINE void tabulate_species(cluster_kind kind, const fixed_law *law, const cluster *g,
                                 vec *table) {
    const uint32_t *own = g->species + g->record.first;
    const int needed = kind.wanted == FORCES ? 4 : COEFFICIENTS;
    const bool by_j = law->species > g->record.j_particles;
    for (int64_t k = 0; k < (by_j ? g->record.j_particles : law->species); k++) {
        const int64_t b = by_j ? species_at(g->species, g->j_particles[k]) : k;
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

HPC_INLINE void load_cluster(const fixed_pass *pass, cluster *g) {
    const coordinates shift = (coordinates)quads_repeat(shift_of(pass, g->record.shift_index));
    vec rows[4];
    UNROLL
    for (int64_t lane = 0; lane < 4; lane++)
        rows[lane] = (vec)((coordinates)quads_repeat(g->scaled_positions +
                                                     PLACE * (g->record.first + lane)) -
                           shift);
    quads_transpose(rows);
    UNROLL
    for (int c = 0; c < 4; c++)
        g->self[c] = (coordinates)rows[c];
}

HPC_INLINE vec opening_penalty(const cluster *g, int64_t vector) {
    cluster_record record = g->record;
    const real *rows[QUADS];
    record.padding &= QUADS - 1;
    UNROLL
    for (int q = 0; q < QUADS; q++)
        rows[q] = all_but_first(lanes_for_j(record, vector * QUADS + q));
    return quads_load(rows);
}

HPC_INLINE void spread_j_particles(const cluster *g, int64_t vector, vec *other) {
    const real *rows[QUADS];
    UNROLL
    for (int q = 0; q < QUADS; q++)
        rows[q] = g->scaled_positions + g->j_particles[vector * QUADS + q];
    quads_spread(rows, other);
}

HPC_INLINE void find_separations(const cluster *g, int64_t vector, vec penalty, staged *to) {
    vec other[4], d[3];
    spread_j_particles(g, vector, other);
    UNROLL
    for (int c = 0; c < 3; c++)
        to->d[c] = d[c] = as_reals((coordinates)other[c] - g->self[c]);
    to->value = squared_distance(d, penalty);
}

/* The first SEPARATION_LEAD vectors. Past the end of a short record these are others' j-particles,
 * or padding, and nothing comes of them. */
HPC_INLINE void find_first_separations(const cluster *g, vec penalty, staged *all) {
    UNROLL
    for (int64_t k = 0; k < SEPARATION_LEAD; k++)
        find_separations(g, k, k < OPENING ? opening_penalty(g, k) : penalty, &all[k]);
}

/* The compiler drops what a law does not use. */
HPC_INLINE const law_input *input_for(cluster_kind kind, const cluster *g, int64_t vector, vec r2,
                                      law_input *in) {
    vec other[4];
    spread_j_particles(g, vector, other);
    in->r2 = r2;
    in->radii = in_lengths(as_reals((coordinates)other[3] + g->self[3]));
    if (!kind.mixture)
        return in;
    UNROLL
    for (int k = 0; k < COEFFICIENTS; k++) {
        const real *rows[QUADS];
        UNROLL
        for (int q = 0; q < QUADS; q++)
            rows[q] = (const real *)(g->species_table +
                                     species_at(g->species, g->j_particles[vector * QUADS + q]) *
                                         COEFFICIENTS +
                                     k);
        in->c[k] = quads_load(rows);
    }
    return in;
}

HPC_INLINE vec begin_law(cluster_kind kind, const cluster *g, int64_t vector, law_input *in,
                         const staged *all) {
    const vec r2 = all[vector].value,
              begun = law_begin(kind.law, input_for(kind, g, vector, r2, in));
    if (kind.wanted == BOTH)
        g->kept[vector][0] = r2, g->kept[vector][1] = begun;
    return begun;
}

HPC_INLINE vec finish_law(cluster_kind kind, const cluster *g, int64_t vector, law_input *in,
                          const staged *all) {
    return law_finish(kind.law, input_for(kind, g, vector, vec_set(NAN), in), all[vector].value);
}

HPC_INLINE void add_terms(cluster_kind kind, cluster *g, int64_t vector, law_input *in,
                          const staged *from, vwhole *own) {
    vec f = from->value, two[2];
    if (kind.wanted == BOTH)
        law_totals(kind.law, OUTPUT_ENERGY, input_for(kind, g, vector, g->kept[vector][0], in),
                   g->kept[vector][1], f, from->d, two);
    if (HPC_RARELY(raises_alarm(kind.wanted, f, two, g->alarm))) {
        *g->set_aside++ = (uint8_t)vector;
        f = two[0] = two[1] = vec_set(0);
    }
    if (kind.wanted == BOTH)
        tally_totals(&g->tally, two);
    vwhole terms[3];
    int64_t *rows[QUADS];
    UNROLL
    for (int c = 0; c < 3; c++) {
        terms[c] = raw_term(f, from->d[c]);
        own[c] += terms[c];
    }
    UNROLL
    for (int q = 0; q < QUADS; q++)
        rows[q] = g->sums + g->j_particles[vector * QUADS + q];
    quads_accumulate(rows, quads_sum_three(terms[0], terms[1], terms[2]), false);
}

HPC_INLINE void sum_forces(cluster_kind kind, cluster *g, law_input *in, staged *all,
                           int64_t *sums) {
    const int64_t vectors = g->record.j_particles / QUADS,
                  steady = max64(vectors - SEPARATION_LEAD, 0);
    const vec penalty = quads_repeat(all_but_first(g->record.lanes));
    vwhole own[3] = {0};
    find_first_separations(g, penalty, all);
    UNROLL
    for (int64_t k = 0; k < BEGINNING_LEAD; k++)
        all[k].value = begin_law(kind, g, k, in, all);
    UNROLL
    for (int64_t k = 0; k < FINISHING_LEAD; k++)
        all[k].value = finish_law(kind, g, k, in, all);
    for (int64_t k = 0; k < steady; k++) {
        find_separations(g, k + SEPARATION_LEAD, penalty, &all[k + SEPARATION_LEAD]);
        all[k + BEGINNING_LEAD].value = begin_law(kind, g, k + BEGINNING_LEAD, in, all);
        all[k + FINISHING_LEAD].value = finish_law(kind, g, k + FINISHING_LEAD, in, all);
        add_terms(kind, g, k, in, &all[k], own);
    }
    UNROLL
    for (int64_t k = BEGINNING_LEAD; k < SEPARATION_LEAD; k++)
        all[steady + k].value = begin_law(kind, g, steady + k, in, all);
    UNROLL
    for (int64_t k = FINISHING_LEAD; k < SEPARATION_LEAD; k++)
        all[steady + k].value = finish_law(kind, g, steady + k, in, all);
    for (int64_t k = steady; k < vectors; k++)
        add_terms(kind, g, k, in, &all[k], own);
    vec rows[4] = {[3] = vec_set(0)};
    UNROLL
    for (int c = 0; c < 3; c++)
        rows[c] = (vec)sum_of_raw_terms(own[c], vectors);
    quads_transpose(rows);
    UNROLL
    for (int64_t lane = 0; lane < 4; lane++) {
        int64_t *row = sums + PLACE * (g->record.first + lane);
        quads_accumulate((int64_t *[]){row, row, row, row}, (vwhole)rows[lane], true);
    }
}

HPC_INLINE void sum_totals(cluster_kind kind, pair_output output, cluster *g, law_input *in,
                           staged *all) {
    const int64_t vectors = g->record.j_particles / QUADS;
    const vec penalty = quads_repeat(all_but_first(g->record.lanes));
    find_first_separations(g, penalty, all);
    for (int64_t k = SEPARATION_LEAD; k < vectors; k++)
        find_separations(g, k, penalty, &all[k]);
    for (int64_t k = 0; k < vectors; k++) {
        const vec begun = begin_law(kind, g, k, in, all);
        vec two[2];
        law_totals(kind.law, output, in, begun, law_finish(kind.law, in, begun), all[k].d, two);
        if (HPC_RARELY(raises_alarm(TOTALS, begun, two, g->alarm)))
            *g->set_aside++ = (uint8_t)k;
        else
            tally_totals(&g->tally, two);
    }
}

HPC_NOINLINE static void sum_set_aside(const fixed_pass *pass, fixed_part *part, pair_source source,
                                       cluster_record record, const uint32_t *j_particles,
                                       const uint8_t *vectors, const uint8_t *end) {
    for (; vectors < end; vectors++) {
        listed_pair pairs[VEC_WIDTH];
        int64_t count = 0;
        for (int64_t q = 0, k = (int64_t)*vectors * QUADS; q < QUADS; q++, k++)
            for (uint32_t lane = 0; lane < lanes_for_j(record, k); lane++)
                pairs[count++] = (listed_pair){PLACE * (record.first + lane), j_particles[k]};
        SUM_SINGLY(pass, part, source, record.shift_index, pairs, count);
    }
}

HPC_INLINE void sum_clusters(cluster_kind kind, const fixed_pass *pass, fixed_part *part,
                             pair_source source) {
    const pair_list *list = &part->list.with[source];
    const fixed_law law = *pass->law;
    const cluster_record *records = list->records.data;
    staged stages[MOST_VECTORS];
    vec kept[MOST_VECTORS][2];
    uint8_t set_aside[MOST_VECTORS];
    law_input in;
    spread_coefficients(&law, &in);
    cluster g = {.j_particles = list->j_particles.data,
                 .scaled_positions = pass->scaled_positions,
                 .species = pass->species,
                 .species_table = part->species_table.data,
                 .alarm = alarm_bits(pass, kind.wanted),
                 .kept = kept};
    for (int64_t k = 0; k < list->record_count; k++, g.j_particles += g.record.j_particles) {
        g.tally = (total_tally){0};
        g.record = records[k];
        g.sums = part->sums_by_place[source][g.record.shift_index];
        g.set_aside = set_aside;
        load_cluster(pass, &g);
        if (kind.mixture)
            tabulate_species(kind, &law, &g, part->species_table.data);
        if (kind.wanted & FORCES)
            sum_forces(kind, &g, &in, stages, own_sums(part, 0));
        else
            sum_totals(kind, pass->output, &g, &in, stages);
        if (kind.wanted & TOTALS)
            bank_totals(&g.tally, part, source);
        if (HPC_RARELY(g.set_aside > set_aside))
            sum_set_aside(pass, part, source, g.record, g.j_particles, set_aside, g.set_aside);
    }
}

#endif
