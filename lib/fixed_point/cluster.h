/* An i-cluster in the lanes of a vector. Its four particles fill each quad, and each quad takes
 * another j-particle, which is broadcast. So no position is ever gathered. The price is that some
 * lanes are out of range; those get a force of 0. */
#ifndef HPC_FIXED_POINT_CLUSTER_H
#define HPC_FIXED_POINT_CLUSTER_H

#include "fixed_point/vector_terms.h"

enum {
    LEAD = 5 * QUADS, /* the j-particles that a kernel may take ahead, past a record's end too */
    /* Four quads for padding, then the longest record and the lead. */
    PENALTIES = 4 * (4 + MOST_VECTORS * QUADS + LEAD)
};
_Static_assert((int)LEAD <= (int)LIST_PADDING, "the lead stays within the list");

typedef struct cluster {
    const fixed_pass *pass;
    const real *scaled_positions;
    const uint32_t *species;
    vec *species_table;
    const real *penalty;
    coordinates self[4];
} cluster;

/* A vector of pairs on its way through the law. The compiler drops what a law does not use. */
typedef struct pair_vector {
    vec d[4], begun, force;
    law_input in;
} pair_vector;

/* A quad for each j-particle of a record, which puts out of range the lanes that must not pair with
 * it. Most records begin with the i-cluster's own particles. */
HPC_INLINE const real *penalties_of(cluster_record record) {
#define OUT 0x1p52F
#define NO_LANES OUT, OUT, OUT, OUT
    static const struct {
        _Alignas(CACHE_LINE) real quads[PENALTIES];
    } table[2] = {
        {{NO_LANES, NO_LANES, NO_LANES, NO_LANES}},
        {{NO_LANES, NO_LANES, NO_LANES, NO_LANES, 0, OUT, OUT, OUT, 0, 0, OUT, OUT, 0, 0, 0, OUT}}};
#undef NO_LANES
#undef OUT
    return table[record.has_self].quads + 4 * (4 - (int64_t)record.padding);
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

/* Lanes that are not in use get a place far from the first, and so from every j-particle. */
HPC_INLINE void load_cluster(cluster *g, cluster_record record) {
    const coordinates shift = (coordinates)quads_repeat(shift_of(g->pass, record.shift_index));
    const real *first = g->scaled_positions + (size_t)PLACE * record.first;
    vec rows[4];
    UNROLL
    for (int64_t lane = 0; lane < 4; lane++)
        rows[lane] = (vec)((coordinates)quads_repeat(first + PLACE * lane) - shift);
    if (HPC_RARELY(record.lanes < CLUSTER)) {
        UNROLL
        for (int lane = 1; lane < 4; lane++)
            rows[lane] = lane < record.lanes ? rows[lane] : (vec)far_from((coordinates)rows[0]);
    }
    quads_transpose(rows);
    UNROLL
    for (int c = 0; c < 4; c++)
        g->self[c] = (coordinates)rows[c];
    g->penalty = penalties_of(record);
}

HPC_INLINE void spread_j_particles(const cluster *g, const uint32_t *j_particles, vec *other) {
    const real *rows[QUADS];
    UNROLL
    for (int q = 0; q < QUADS; q++)
        rows[q] = g->scaled_positions + j_particles[q];
    quads_spread(rows, other);
}

/* From the i-cluster to a vector of j-particles. The fourth is the sum of their fourth numbers. */
HPC_INLINE void separate_from_cluster(const cluster *g, const uint32_t *j_particles, vec *d) {
    vec other[4];
    spread_j_particles(g, j_particles, other);
    UNROLL
    for (int c = 0; c < 3; c++)
        d[c] = as_reals((coordinates)other[c] - g->self[c]);
    d[3] = as_reals((coordinates)other[3] + g->self[3]);
}

/* For the record's next vector of j-particles. */
HPC_INLINE void find_separations(cluster_kind kind, cluster *g, const uint32_t *j_particles,
                                 const law_input *usual, pair_vector *v) {
    const real *rows[QUADS];
    separate_from_cluster(g, j_particles, v->d);
    v->in = *usual;
    v->in.r2 = squared_distance(v->d, vec_load(g->penalty));
    v->in.radii = in_lengths(v->d[3]);
    g->penalty += VEC_WIDTH;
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

/* Adds raw terms to the sums of the j-particles, and to `own` for the i-cluster. */
HPC_INLINE void scatter_raw_terms(const vwhole *terms, const uint32_t *j_particles, int64_t *sums,
                                  vwhole *own) {
    int64_t *rows[QUADS];
    UNROLL
    for (int c = 0; c < 3; c++)
        own[c] += terms[c];
    UNROLL
    for (int q = 0; q < QUADS; q++)
        rows[q] = sums + j_particles[q];
    quads_accumulate(rows, quads_sum_three(terms[0], terms[1], terms[2]), false);
}

/* Once all of a record's vectors have been scattered. */
HPC_INLINE void subtract_own_terms(const fixed_part *part, cluster_record record,
                                   const vwhole *own) {
    const int64_t vectors = record.j_particles / QUADS;
    quads_subtract_columns(own_sums(part, record.first), sum_of_raw_terms(own[0], vectors),
                           sum_of_raw_terms(own[1], vectors), sum_of_raw_terms(own[2], vectors));
}

#endif
