/* An i-cluster in the lanes of a vector. Its four particles fill each quad, and each quad takes
 * another j-particle, which is broadcast. So no position is ever gathered. The price is that some
 * lanes are out of range; those get a force of 0. */
#ifndef HPC_FIXED_POINT_CLUSTER_H
#define HPC_FIXED_POINT_CLUSTER_H

#include "fixed_point/vector_terms.h"

/* The vectors of a record whose j-particles may pair with only some of the i-cluster. */
enum {
    OPENING = QUADS == 1 ? 3 : 2
};

/* By has_self, padding and lanes. The last vector of each serves the rest of the record. */
typedef struct penalty_table {
    vec of[2][QUADS][CLUSTER][OPENING + 1];
} penalty_table;

typedef struct cluster {
    const fixed_pass *pass;
    const real *scaled_positions;
    const uint32_t *species;
    vec *species_table;
    const penalty_table *penalties;
    const vec *penalty, *last_penalty;
    coordinates self[4];
} cluster;

/* A vector of pairs on its way through the law. The compiler drops what a law does not use. */
typedef struct pair_vector {
    vec d[3], begun, force;
    law_input in;
} pair_vector;

static void tabulate_penalties(penalty_table *table) {
    for (unsigned kind = 0; kind < 2 * QUADS * CLUSTER; kind++) {
        const cluster_record r = {.lanes = (uint8_t)(1 + kind % CLUSTER),
                                  .padding = kind / CLUSTER % QUADS & 3U,
                                  .has_self = kind / CLUSTER / QUADS & 1U};
        for (int64_t vector = 0; vector <= OPENING; vector++) {
            const real *rows[QUADS];
            UNROLL
            for (int q = 0; q < QUADS; q++)
                rows[q] = all_but_first(lanes_for_j(r, vector * QUADS + q));
            table->of[r.has_self][r.padding][r.lanes - 1][vector] = quads_load(rows);
        }
    }
}

/* Row b of the table gets the coefficients of the i-cluster's particles with species b. */
HPC_INLINE void tabulate_species(cluster_kind kind, const fixed_law *law, const cluster *g,
                                 cluster_record record, const uint32_t *j_particles) {
    const uint32_t *own = g->species + record.first;
    const int needed = kind.wanted == FORCES ? 4 : COEFFICIENTS;
    const bool by_j = law->species > record.j_particles;
    for (int64_t k = 0; k < (by_j ? record.j_particles : law->species); k++) {
        const int64_t b = by_j ? species_at(g->species, j_particles[k]) : k;
        UNROLL
        for (int at = 0; at < needed; at += 4) {
            vec rows[4];
            UNROLL
            for (int lane = 0; lane < 4; lane++)
                rows[lane] = quads_repeat(coefficients_of(law, b * law->species + own[lane]) + at);
            quads_transpose(rows);
            UNROLL
            for (int c = 0; c < 4; c++)
                g->species_table[b * COEFFICIENTS + at + c] = rows[c];
        }
    }
}

HPC_INLINE void load_cluster(cluster_kind kind, const fixed_law *law, cluster *g,
                             cluster_record record, const uint32_t *j_particles) {
    const coordinates shift = (coordinates)quads_repeat(shift_of(g->pass, record.shift_index));
    const real *first = g->scaled_positions + (size_t)PLACE * record.first;
    vec rows[4];
    UNROLL
    for (int64_t lane = 0; lane < 4; lane++)
        rows[lane] = (vec)((coordinates)quads_repeat(first + PLACE * lane) - shift);
    quads_transpose(rows);
    UNROLL
    for (int c = 0; c < 4; c++)
        g->self[c] = (coordinates)rows[c];
    g->penalty = g->penalties->of[record.has_self][record.padding][record.lanes - 1];
    g->last_penalty = g->penalty + OPENING;
    if (kind.mixture)
        tabulate_species(kind, law, g, record, j_particles);
}

/* For the record's next vector of j-particles. */
HPC_INLINE void find_separations(cluster_kind kind, cluster *g, const uint32_t *j_particles,
                                 const law_input *usual, pair_vector *v) {
    const real *rows[QUADS];
    vec other[4];
    UNROLL
    for (int q = 0; q < QUADS; q++)
        rows[q] = g->scaled_positions + j_particles[q];
    quads_spread(rows, other);
    UNROLL
    for (int c = 0; c < 3; c++)
        v->d[c] = as_reals((coordinates)other[c] - g->self[c]);
    v->in = *usual;
    v->in.r2 = squared_distance(v->d, *g->penalty);
    v->in.radii = in_lengths(as_reals((coordinates)other[3] + g->self[3]));
    g->penalty += g->penalty < g->last_penalty;
    if (!kind.mixture)
        return;
    UNROLL
    for (int k = 0; k < COEFFICIENTS; k++) {
        UNROLL
        for (int q = 0; q < QUADS; q++)
            rows[q] = (const real *)(g->species_table +
                                     species_at(g->species, j_particles[q]) * COEFFICIENTS + k);
        v->in.c[k] = quads_load(rows);
    }
}

/* Adds the terms to the sums of the j-particles, and to `own` for the i-cluster. */
HPC_INLINE void scatter_forces(vec f, const vec *d, const uint32_t *j_particles, int64_t *sums,
                               vwhole *own) {
    vwhole terms[3];
    int64_t *rows[QUADS];
    UNROLL
    for (int c = 0; c < 3; c++) {
        terms[c] = raw_term(f, d[c]);
        own[c] += terms[c];
    }
    UNROLL
    for (int q = 0; q < QUADS; q++)
        rows[q] = sums + j_particles[q];
    quads_accumulate(rows, quads_sum_three(terms[0], terms[1], terms[2]), false);
}

#endif
