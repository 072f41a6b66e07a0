/* The sums over both shapes of list, where a vector is two doubles and so cannot hold
 * an i-cluster. */
#ifndef HPC_FIXED_POINT_TWO_LANE_KERNELS_H
#define HPC_FIXED_POINT_TWO_LANE_KERNELS_H

#include "fixed_point/vector_terms.h"

typedef struct two_lane_loop {
    law_input in;
    pair_output output;
    vwhole alarm;
    total_tally tally;
    int set_aside; /* vectors with a large term, which go to SUM_SINGLY once the loop is over */
} two_lane_loop;

HPC_INLINE two_lane_loop begin_loop(const fixed_pass *pass, const fixed_law *law,
                                    wanted_sums wanted) {
    two_lane_loop loop = {.output = wanted == TOTALS ? pass->output : OUTPUT_ENERGY,
                          .alarm = alarm_bits(pass, wanted)};
    spread_coefficients(law, &loop.in);
    return loop;
}

HPC_INLINE void take_coefficients(law_input *in, int64_t one, int64_t other) {
    UNROLL
    for (int k = 0; k < COEFFICIENTS; k++)
        in->c[k] = (vec){coefficients_of(in->law, one)[k], coefficients_of(in->law, other)[k]};
}

/* The fourth of `d` is the sum of the radii. False if the vector must be set aside. */
HPC_INLINE bool find_terms(law_index law, wanted_sums wanted, two_lane_loop *loop, const vec *d,
                           vec penalty, vwhole *terms) {
    vec two[2];
    loop->in.r2 = squared_distance(d, penalty);
    loop->in.radii = d[3];
    const vec begun = law_begin(law, &loop->in), f = law_finish(law, &loop->in, begun);
    if (wanted & TOTALS)
        law_totals(law, loop->output, &loop->in, begun, f, d, two);
    if (HPC_RARELY(raises_alarm(wanted, f, two, loop->alarm)))
        return false;
    if (wanted & TOTALS)
        tally_totals(&loop->tally, two);
    UNROLL
    for (int c = 0; c < 3; c++)
        terms[c] = whole_term(f, d[c]);
    return true;
}

HPC_INLINE void add_to_sums(int64_t *sums, vwhole x_and_y, uint64_t z) {
    vwhole old;
    __builtin_memcpy(&old, sums, sizeof old);
    old += x_and_y;
    __builtin_memcpy(sums, &old, sizeof old);
    ((uint64_t *)sums)[2] += z;
}

HPC_INLINE void add_lane(int64_t *sums, const vwhole *terms, int lane, uint64_t sign) {
    add_to_sums(sums, sign * (vwhole){terms[0][lane], terms[1][lane]}, sign * terms[2][lane]);
}

/* Particles `lane` and `lane + 1` of an i-cluster, against all of its j-particles. */
HPC_INLINE void sum_half_cluster(cluster_kind kind, const fixed_pass *pass, fixed_part *part,
                                 pair_source source, cluster_record record,
                                 const uint32_t *j_particles, uint32_t lane) {
    const fixed_law law = *pass->law;
    const uint32_t first = record.first + lane, *species = pass->species;
    const double *scaled_positions = pass->scaled_positions,
                 *own = scaled_positions + PLACE * (size_t)first;
    int64_t *sums = part->sums_by_place[source][record.shift_index];
    two_lane_loop loop = begin_loop(pass, &law, kind.wanted);
    uint8_t set_aside[MOST_VECTORS];
    vec self[4];
    vwhole gathered[3] = {0}, terms[3];
    UNROLL
    for (int c = 0; c < 4; c++)
        self[c] = (vec){own[c], own[PLACE + c]} - shift_of(pass, record.shift_index)[c];
    for (int64_t k = 0; k < record.j_particles; k++) {
        const double *other = scaled_positions + j_particles[k];
        const vec d[] = {other[0] - self[0], other[1] - self[1], other[2] - self[2],
                         other[3] + self[3]};
        const int64_t row = kind.mixture ? species_at(species, j_particles[k]) * law.species : 0;
        if (kind.mixture)
            take_coefficients(&loop.in, row + species[first], row + species[first + 1]);
        if (!find_terms(kind.law, kind.wanted, &loop, d,
                        vec_load(all_but_first(lanes_for_j(record, k)) + lane), terms)) {
            set_aside[loop.set_aside++] = (uint8_t)k;
        } else if (kind.wanted & FORCES) {
            UNROLL
            for (int c = 0; c < 3; c++)
                gathered[c] += terms[c];
            add_to_sums(sums + j_particles[k],
                        (vwhole){terms[0][0], terms[1][0]} + (vwhole){terms[0][1], terms[1][1]},
                        terms[2][0] + terms[2][1]);
        }
    }
    for (int at = 0; at < 2 && kind.wanted & FORCES; at++)
        add_lane(own_sums(part, first) + PLACE * at, gathered, at, UINT64_MAX);
    if (kind.wanted & TOTALS)
        bank_totals(&loop.tally, part, source);
    for (int k = 0; k < loop.set_aside; k++) {
        const uint32_t j = j_particles[set_aside[k]];
        SUM_SINGLY(pass, part, source, record.shift_index,
                   (listed_pair[]){{PLACE * first, j}, {PLACE * (first + 1), j}},
                   min64(lanes_for_j(record, set_aside[k]) - lane, 2));
    }
}

HPC_INLINE void sum_clusters(cluster_kind kind, const fixed_pass *pass, fixed_part *part,
                             pair_source source) {
    const pair_list *list = &part->list.with[source];
    const cluster_record *records = list->records.data;
    const uint32_t *j_particles = list->j_particles.data;
    for (int64_t k = 0; k < list->record_count; j_particles += records[k++].j_particles)
        for (uint32_t lane = 0; lane < records[k].lanes; lane += 2)
            sum_half_cluster(kind, pass, part, source, records[k], j_particles, lane);
}

/* Up to MOST_VECTORS vectors of two pairs, and an odd one. */
HPC_INLINE void sum_some_pairs(law_index which, wanted_sums wanted, const fixed_pass *pass,
                               fixed_part *part, pair_source source, int shift_index,
                               const listed_pair *pairs, int64_t count) {
    const fixed_law law = *pass->law;
    const double *scaled_positions = pass->scaled_positions;
    const uint32_t *species = pass->species;
    int64_t *own = own_sums(part, 0), *sums = part->sums_by_place[source][shift_index];
    two_lane_loop loop = begin_loop(pass, &law, wanted);
    uint8_t set_aside[MOST_VECTORS];
    for (int64_t k = 0; k < count / 2; k++) {
        const listed_pair p = pairs[2 * k], q = pairs[2 * k + 1];
        vec d[4];
        vwhole terms[3];
        UNROLL
        for (uint32_t c = 0; c < 4; c++) {
            const vec self = {scaled_positions[p.i + c], scaled_positions[q.i + c]},
                      other = {scaled_positions[p.j + c], scaled_positions[q.j + c]};
            d[c] = c == 3 ? other + self : other - self + shift_of(pass, shift_index)[c];
        }
        if (species)
            take_coefficients(&loop.in,
                              species_at(species, p.i) * law.species + species_at(species, p.j),
                              species_at(species, q.i) * law.species + species_at(species, q.j));
        if (!find_terms(which, wanted, &loop, d, vec_set(0), terms)) {
            set_aside[loop.set_aside++] = (uint8_t)k;
        } else if (wanted & FORCES) {
            add_lane(own + p.i, terms, 0, UINT64_MAX), add_lane(sums + p.j, terms, 0, 1);
            add_lane(own + q.i, terms, 1, UINT64_MAX), add_lane(sums + q.j, terms, 1, 1);
        }
    }
    if (wanted & TOTALS)
        bank_totals(&loop.tally, part, source);
    for (int k = 0; k < loop.set_aside; k++)
        SUM_SINGLY(pass, part, source, shift_index, pairs + 2 * (int64_t)set_aside[k], 2);
    SUM_SINGLY(pass, part, source, shift_index, pairs + count - count % 2, count % 2);
}

HPC_INLINE void sum_pairs(law_index law, bool with_radii, wanted_sums wanted,
                          const fixed_pass *pass, fixed_part *part, pair_source source) {
    const pair_list *list = &part->list.with[source];
    const int64_t batch = 2 * (int64_t)MOST_VECTORS;
    (void)with_radii;
    for (int shift_index = 0; shift_index < SHIFTS; shift_index++)
        for (int64_t first = 0; first < list->pair_count[shift_index]; first += batch)
            sum_some_pairs(law, wanted, pass, part, source, shift_index,
                           (const listed_pair *)list->pairs[shift_index].data + first,
                           min64(batch, list->pair_count[shift_index] - first));
}

#endif
