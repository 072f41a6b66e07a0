/* A metal's passes over a list of clusters.
 *
 * Under half of a record's lanes are in range, and the tables are too dear to read for the others.
 * So the first pass packs the squared distances of those lanes together, and keeps a mask for each
 * vector. The tables are read for the packed pairs, and the masks spread the results over the lanes
 * again, where they are summed as a pair force is. */
#ifndef HPC_METAL_CLUSTERS_H
#define HPC_METAL_CLUSTERS_H

#include "fixed_point/cluster.h"
#include "metal/pairs.h"

/* A place in one source's records. */
typedef struct cluster_cursor {
    const cluster_record *record, *end;
    const uint32_t *j;
    uint8_t *mask;
    int64_t at; /* among the kept pairs */
} cluster_cursor;

/* Clusters keep their numbers behind those of the single pairs, and masks in place of the pairs. */
HPC_INLINE cluster_cursor before_clusters(const pair_walk *w, int part, const kept_pairs *kept) {
    const int64_t at = w->part[part].kept_count[SPANS - 1];
    return (cluster_cursor){.mask = (uint8_t *)(kept->pairs + at), .at = at};
}

HPC_INLINE void enter_list(cluster_cursor *c, const pair_list *list) {
    c->record = c->end = list->records.data, c->j = list->j_particles.data;
    if (list->record_count > 0)
        c->end += list->record_count;
}

HPC_INLINE void pass_vector(cluster_cursor *c) {
    c->at += __builtin_popcount(*c->mask++), c->j += QUADS;
}

/* Passes that many vectors of the record, and writes their pairs in the order of the kept ones. */
static pair_run unpack_pairs(cluster_cursor *c, int64_t vectors, const pair_span *span,
                             listed_pair *pairs) {
    pair_run run = {span, pairs, 0, c->at};
    for (; vectors > 0; vectors--, pass_vector(c)) {
        UNROLL
        for (uint32_t lane = 0; lane < VEC_WIDTH; lane++) {
            pairs[run.count] =
                (listed_pair){PLACE * (c->record->first + lane % CLUSTER), c->j[lane / CLUSTER]};
            run.count += *c->mask >> lane & 1;
        }
    }
    return run;
}

HPC_INLINE pair_span span_of_record(const pair_walk *w, int part, pair_source source,
                                    const cluster_record *r) {
    return hpc_walk_span(w, part, (int)source * SHIFTS + r->shift_index);
}

HPC_INLINE void pack_species(const metal_pass *pass, pair_source source, vec own, const uint32_t *j,
                             unsigned mask, metal_batch *b, int64_t count) {
    vec_bits others;
    UNROLL
    for (int lane = 0; lane < VEC_WIDTH; lane++)
        others[lane] = (uint64_t)species_of(pass, source, j[lane / CLUSTER]);
    vec_compress((double *)b->species[0] + count, own, mask);
    vec_compress((double *)b->species[1] + count, (vec)others, mask);
}

/* Passes records until the batch is full, and returns the count of its pairs. */
HPC_INLINE int64_t pack_batch(bool alloy, const metal_pass *pass, pair_source source,
                              cluster_cursor *c, metal_batch *b) {
    const fixed_pass *list = &pass->walk->engine->pass;
    const double range = pass->tables->cutoff / pass->length;
    const vec range2 = vec_set(range * range);
    cluster g = {list, .scaled_positions = list->scaled_positions};
    const uint32_t *j = c->j;
    uint8_t *masks = c->mask;
    int64_t count = 0;
    for (; c->record < c->end && count < WALK_BATCH; c->record++) {
        const cluster_record r = *c->record;
        vec_bits own = {0};
        load_cluster(&g, r);
        for (uint32_t lane = 0; lane < VEC_WIDTH && alloy; lane++)
            own[lane] = (uint64_t)species_of(
                pass, OWN, PLACE * (r.first + (lane % CLUSTER < r.lanes ? lane % CLUSTER : 0)));
        for (const uint32_t *end = j + r.j_particles; j < end; j += QUADS, g.penalty += VEC_WIDTH) {
            vec d[4];
            separate_from_cluster(&g, j, d);
            const vec r2 = d[0] * d[0] + d[1] * d[1] + d[2] * d[2];
            const unsigned mask = mask_bits(vec_less(r2, range2 - vec_load(g.penalty)));
            *masks++ = (uint8_t)mask;
            vec_compress(b->r2 + count, r2, mask);
            if (alloy)
                pack_species(pass, source, (vec)own, j, mask, b, count);
            count += __builtin_popcount(mask);
        }
    }
    vec_store(b->r2 + count, range2);
    for (int atom = 0; atom < 2 && alloy; atom++)
        vec_store((double *)b->species[atom] + count, vec_set(0));
    c->j = j, c->mask = masks, c->at += count;
    return count;
}

HPC_INLINE vwhole quanta_of(const double *densities, unsigned mask) {
    return (vwhole)(vec_expand(densities, mask) + 12) - bits_of(12);
}

/* A j-particle gets a term in each of its four sums, which are added up later. */
HPC_INLINE void spread_densities(bool alloy, const fixed_part *part, pair_source source,
                                 cluster_cursor c, const metal_batch *b) {
    for (c.at = 0; c.record < c.end; c.record++) {
        const cluster_record r = *c.record;
        int64_t *sums = part->sums_by_place[source][r.shift_index], *rows[QUADS];
        vwhole own = {0};
        for (const uint32_t *end = c.j + r.j_particles; c.j < end;) {
            const unsigned mask = *c.mask;
            const vwhole at_first = quanta_of(b->density[0] + c.at, mask),
                         at_second = alloy ? quanta_of(b->density[1] + c.at, mask) : at_first;
            UNROLL
            for (int q = 0; q < QUADS; q++)
                rows[q] = sums + c.j[q];
            pass_vector(&c);
            own += at_first;
            quads_accumulate(rows, at_second, false);
        }
        uint64_t *own_rows = (uint64_t *)own_sums(part, r.first);
        UNROLL
        for (int64_t lane = 0; lane < CLUSTER; lane++)
            own_rows[PLACE * lane] += own[lane] + (QUADS > 1 ? own[VEC_WIDTH - CLUSTER + lane] : 0);
    }
}

HPC_NOINLINE static void add_densities_singly(const metal_pass *pass, int part, pair_source source,
                                              cluster_cursor c, const metal_batch *b) {
    listed_pair pairs[BATCH_ROOM];
    for (c.at = 0; c.record < c.end; c.record++) {
        const pair_span span = span_of_record(pass->walk, part, source, c.record);
        const pair_run run = unpack_pairs(&c, c.record->j_particles / QUADS, &span, pairs);
        add_densities(pass->walk, part, run, b->density[0] + run.at,
                      b->density[is_alloy(pass)] + run.at);
    }
}

HPC_INLINE void sum_cluster_densities(bool alloy, const metal_pass *pass, int part,
                                      metal_batch *b) {
    const fixed_part *own = &pass->walk->engine->part[part];
    const eam_tables tables = *pass->tables;
    const kept_pairs kept = kept_by(pass->walk, part);
    cluster_cursor c = before_clusters(pass->walk, part, &kept);
    for (pair_source source = OWN; source < SOURCES; source++)
        for (enter_list(&c, &own->list.with[source]); c.record < c.end;) {
            cluster_cursor batch = c;
            const int64_t count = pack_batch(alloy, pass, source, &c, b);
            batch.end = c.record;
            if (read_tables(alloy, &tables, pass->length, b, count, &kept, batch.at))
                spread_densities(alloy, own, source, batch, b);
            else
                add_densities_singly(pass, part, source, batch, b);
        }
}

HPC_NOINLINE static void add_forces_singly(const metal_pass *pass, int part, pair_source source,
                                           cluster_cursor c) {
    const pair_span span = span_of_record(pass->walk, part, source, c.record);
    listed_pair pairs[VEC_WIDTH];
    add_forces(is_alloy(pass), pass->walk, part, kept_by(pass->walk, part),
               unpack_pairs(&c, 1, &span, pairs));
}

typedef struct metal_vector {
    vec d[4], force;
} metal_vector;

/* As metal_force, for the next vector. The slopes of embedding are the fourth numbers of the
 * positions. */
HPC_INLINE metal_vector next_forces(bool alloy, const kept_pairs *kept, const cluster *g,
                                    cluster_cursor *c) {
    const unsigned mask = *c->mask;
    fetch_kept(alloy, kept, c->at);
    const vec pull = vec_expand(kept->pull[0] + c->at, mask);
    metal_vector v;
    vec other[4];
    separate_from_cluster(g, c->j, v.d);
    spread_j_particles(g, c->j, other);
    v.force = alloy ? g->self[3] * pull + other[3] * vec_expand(kept->pull[1] + c->at, mask)
                    : v.d[3] * pull;
    v.force += vec_expand(kept->pair_force + c->at, mask);
    pass_vector(c);
    return v;
}

HPC_INLINE void scatter_vector(const metal_pass *pass, int part, pair_source source,
                               cluster_cursor c, metal_vector v, int64_t *sums, vwhole *own) {
    if (HPC_RARELY(mask_bits(vec_less(vec_abs(v.force), vec_set(1))) != (1U << VEC_WIDTH) - 1)) {
        add_forces_singly(pass, part, source, c);
        v.force = vec_set(0);
    }
    scatter_raw_terms((const vwhole[]){raw_term_of(v.d[0] * v.force), raw_term_of(v.d[1] * v.force),
                                       raw_term_of(v.d[2] * v.force)},
                      c.j, sums, own);
}

/* Each vector's forces are begun before those of the last are scattered. */
HPC_INLINE void sum_cluster_forces(bool alloy, const metal_pass *pass, int part) {
    const fixed_engine *e = pass->walk->engine;
    const kept_pairs kept = kept_by(pass->walk, part);
    cluster_cursor c = before_clusters(pass->walk, part, &kept);
    cluster g = {&e->pass, .scaled_positions = e->scaled_positions};
    for (pair_source source = OWN; source < SOURCES; source++)
        for (enter_list(&c, &e->part[part].list.with[source]); c.record < c.end; c.record++) {
            const cluster_record r = *c.record;
            const uint32_t *end = c.j + r.j_particles;
            int64_t *sums = e->part[part].sums_by_place[source][r.shift_index];
            vwhole own[3] = {0};
            load_cluster(&g, r);
            cluster_cursor behind = c;
            metal_vector v = next_forces(alloy, &kept, &g, &c);
            while (c.j < end) {
                const cluster_cursor present = c;
                const metal_vector next = next_forces(alloy, &kept, &g, &c);
                scatter_vector(pass, part, source, behind, v, sums, own);
                behind = present, v = next;
            }
            scatter_vector(pass, part, source, behind, v, sums, own);
            subtract_own_terms(&e->part[part], r, own);
        }
}

HPC_INLINE void sum_cluster_shares(bool alloy, const metal_pass *pass, int part) {
    const pair_walk *w = pass->walk;
    const kept_pairs kept = kept_by(w, part);
    cluster_cursor c = before_clusters(w, part, &kept);
    listed_pair pairs[BATCH_ROOM];
    for (pair_source source = OWN; source < SOURCES; source++)
        for (enter_list(&c, &w->engine->part[part].list.with[source]); c.record < c.end;
             c.record++) {
            const pair_span span = span_of_record(w, part, source, c.record);
            add_shares(alloy, pass, part, &kept,
                       unpack_pairs(&c, c.record->j_particles / QUADS, &span, pairs));
        }
}

#endif
