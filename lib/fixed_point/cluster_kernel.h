/* The sums over a list of i-clusters.
 *
 * From loading a position to adding its force is a chain of some 100 cycles, which is more than a
 * processor can look across. So the loop is a software pipeline. In each turn its front subtracts
 * one vector of pairs, an earlier one is divided, a still earlier one is finished, and its back
 * adds up the oldest. It runs on from one record into the next, so it hardly ever fills or drains.
 * Each end knows of one record, and they need not be the same. */
#ifndef HPC_FIXED_POINT_CLUSTER_KERNEL_H
#define HPC_FIXED_POINT_CLUSTER_KERNEL_H

#include "fixed_point/cluster.h"

enum {
    RECORDS_AT_ONCE = 32
};

typedef struct pipeline {
    const law_input *usual;
    fixed_part *part;
    pair_source source;
    vwhole alarm;
    const cluster_record *front_record, *back_record, *last_record;
    const uint32_t *j;                    /* the back's next j-particles */
    const uint32_t *front_end, *back_end; /* of each end's record */
    cluster front;
    int64_t *sums; /* of the back's j-particles, by place */
    vwhole own[3];
    total_tally tally;
    const uint32_t **set_aside; /* the end of a list of the vectors that have a large term */
} pipeline;

HPC_INLINE void open_front(cluster_kind kind, pipeline *p) {
    load_cluster(&p->front, *p->front_record);
    if (kind.mixture)
        tabulate_species(kind, p->usual->law, &p->front, *p->front_record, p->front_end);
    p->front_end += p->front_record->j_particles;
}

/* Past the last record it takes others' j-particles, or padding, and nothing comes of them. */
HPC_INLINE void feed(cluster_kind kind, pipeline *p, const uint32_t *j, pair_vector *v) {
    if (HPC_RARELY(j == p->front_end) && p->front_record < p->last_record) {
        p->front_record++;
        open_front(kind, p);
    }
    find_separations(kind, &p->front, j, p->usual, v);
}

HPC_INLINE void open_back(pipeline *p) {
    p->back_end += p->back_record->j_particles;
    p->sums = p->part->sums_by_place[p->source][p->back_record->shift_index];
    p->own[0] = p->own[1] = p->own[2] = (vwhole){0};
    p->tally = (total_tally){0};
}

HPC_INLINE void close_back(cluster_kind kind, pipeline *p) {
    if (kind.wanted & FORCES)
        subtract_own_terms(p->part, *p->back_record, p->own);
    if (kind.wanted & TOTALS)
        bank_totals(&p->tally, p->part, p->source);
}

HPC_INLINE void add_terms(cluster_kind kind, pipeline *p, const pair_vector *v) {
    vec f = v->force, two[2];
    if (kind.wanted & TOTALS)
        law_totals(kind.law, kind.wanted == BOTH ? OUTPUT_ENERGY : p->front.pass->output, &v->in,
                   v->begun, f, v->d, two);
    if (HPC_RARELY(raises_alarm(kind.wanted, f, two, p->alarm))) {
        *p->set_aside++ = p->j;
        f = two[0] = two[1] = vec_set(0);
    }
    if (kind.wanted & TOTALS)
        tally_totals(&p->tally, two);
    if (kind.wanted & FORCES)
        scatter_raw_terms(
            (const vwhole[]){raw_term(f, v->d[0]), raw_term(f, v->d[1]), raw_term(f, v->d[2])},
            p->j, p->sums, p->own);
}

/* False after the last record. */
HPC_INLINE bool advance(cluster_kind kind, pipeline *p) {
    p->j += QUADS;
    if (!HPC_RARELY(p->j == p->back_end))
        return true;
    close_back(kind, p);
    if (p->back_record++ == p->last_record)
        return false;
    open_back(p);
    return true;
}

HPC_INLINE void begin_law(cluster_kind kind, pair_vector *v) {
    v->begun = law_begin(kind.law, &v->in);
}

HPC_INLINE void finish_law(cluster_kind kind, pair_vector *v) {
    v->force = law_finish(kind.law, &v->in, v->begun);
}

/* The newest vector takes the place of the oldest. */
HPC_INLINE bool turn(cluster_kind kind, pipeline *p, pair_vector *oldest, pair_vector *divided,
                     pair_vector *subtracted) {
    begin_law(kind, subtracted);
    finish_law(kind, divided);
    add_terms(kind, p, oldest);
    feed(kind, p, p->j + LEAD, oldest);
    return advance(kind, p);
}

/* The five vectors change roles from turn to turn. An array of them would not stay in registers. */
HPC_INLINE void run_pipeline(cluster_kind kind, pipeline *p) {
    pair_vector a, b, c, d, e;
    const uint32_t *j = p->j;
    feed(kind, p, j, &a);
    feed(kind, p, j += QUADS, &b);
    feed(kind, p, j += QUADS, &c);
    feed(kind, p, j += QUADS, &d);
    feed(kind, p, j + QUADS, &e);
    begin_law(kind, &a), begin_law(kind, &b), begin_law(kind, &c);
    finish_law(kind, &a);
    while (turn(kind, p, &a, &b, &d) && turn(kind, p, &b, &c, &e) && turn(kind, p, &c, &d, &a) &&
           turn(kind, p, &d, &e, &b) && turn(kind, p, &e, &a, &c))
        continue;
}

/* The same with three vectors, for instructions that take no operand from memory. */
HPC_INLINE bool short_turn(cluster_kind kind, pipeline *p, pair_vector *oldest,
                           pair_vector *subtracted) {
    finish_law(kind, oldest);
    begin_law(kind, subtracted);
    add_terms(kind, p, oldest);
    feed(kind, p, p->j + 3 * (int64_t)QUADS, oldest);
    return advance(kind, p);
}

HPC_INLINE void run_short_pipeline(cluster_kind kind, pipeline *p) {
    pair_vector a, b, c;
    feed(kind, p, p->j, &a);
    feed(kind, p, p->j + QUADS, &b);
    feed(kind, p, p->j + 2 * (int64_t)QUADS, &c);
    begin_law(kind, &a), begin_law(kind, &b);
    while (short_turn(kind, p, &a, &c) && short_turn(kind, p, &b, &a) &&
           short_turn(kind, p, &c, &b))
        continue;
}

HPC_INLINE void run_plainly(cluster_kind kind, pipeline *p) {
    do {
        pair_vector v;
        feed(kind, p, p->j, &v);
        begin_law(kind, &v);
        finish_law(kind, &v);
        add_terms(kind, p, &v);
    } while (advance(kind, p));
}

/* Totals without forces are seldom wanted, and do not earn a pipeline's code. On Arm, those with
 * forces leave it too few registers. */
HPC_INLINE void run_as_deep_as_fits(cluster_kind kind, pipeline *p) {
#ifdef VEC_X86
    kind.wanted &FORCES ? run_pipeline(kind, p) : run_plainly(kind, p);
#else
    kind.wanted == FORCES ? run_short_pipeline(kind, p) : run_plainly(kind, p);
#endif
}

/* `vectors` point into the j-particles of the records from `record` on, in their order. */
HPC_NOINLINE static void sum_set_aside(const fixed_pass *pass, fixed_part *part, pair_source source,
                                       const cluster_record *record, const uint32_t *j_particles,
                                       const uint32_t **vectors, const uint32_t **end) {
    for (; vectors < end; vectors++) {
        for (; *vectors >= j_particles + record->j_particles; record++)
            j_particles += record->j_particles;
        listed_pair pairs[VEC_WIDTH];
        int64_t count = 0;
        for (int64_t q = 0, k = *vectors - j_particles; q < QUADS; q++, k++)
            for (uint32_t lane = 0; lane < lanes_for_j(*record, k); lane++)
                pairs[count++] = (listed_pair){PLACE * (record->first + lane), j_particles[k]};
        SUM_SINGLY(pass, part, source, record->shift_index, pairs, count);
    }
}

HPC_INLINE void sum_clusters(cluster_kind kind, const fixed_pass *pass, fixed_part *part,
                             pair_source source) {
    const pair_list *list = &part->list.with[source];
    if (list->record_count == 0)
        return;
    const fixed_law law = *pass->law;
    const cluster_record *records = list->records.data;
    const uint32_t *j = list->j_particles.data, *set_aside[RECORDS_AT_ONCE * MOST_VECTORS];
    law_input usual;
    spread_coefficients(&law, &usual);
    for (int64_t first = 0; first < list->record_count; first += RECORDS_AT_ONCE) {
        pipeline p = {.usual = &usual,
                      .part = part,
                      .source = source,
                      .alarm = alarm_bits(pass, kind.wanted),
                      .front_record = records + first,
                      .back_record = records + first,
                      .last_record =
                          records + min64(first + RECORDS_AT_ONCE, list->record_count) - 1,
                      .j = j,
                      .front_end = j,
                      .back_end = j,
                      .front = {pass, pass->scaled_positions, pass->species,
                                part->species_table.data, .penalty = NULL},
                      .set_aside = set_aside};
        open_front(kind, &p);
        open_back(&p);
        run_as_deep_as_fits(kind, &p);
        if (HPC_RARELY(p.set_aside > set_aside))
            sum_set_aside(pass, part, source, records + first, j, set_aside, p.set_aside);
        j = p.j;
    }
}

#endif
