/* What a metal's passes do with a run of pairs that are in range, whatever the shape of
 * the list. */
#ifndef HPC_METAL_PAIRS_H
#define HPC_METAL_PAIRS_H

#include "metal/kernels.h"
#include "pair_terms/lanes.h"

#include <math.h>

#include "metal/formulas.h"

typedef struct kept_pairs {
    listed_pair *pairs;
    double *pair_force, *pull[2];
} kept_pairs;

HPC_INLINE kept_pairs kept_by(const pair_walk *w, int part) {
    const int64_t room = hpc_walk_room(w, part);
    double *all = w->part[part].kept.data;
    return (kept_pairs){(listed_pair *)all, all + room, {all + 2 * room, all + 3 * room}};
}

/* They are too many for the cache, and too many streams for the processor to foresee. */
HPC_INLINE void fetch_kept(bool alloy, const kept_pairs *kept, int64_t at) {
    enum {
        KEPT_AHEAD = 256
    };
    __builtin_prefetch(kept->pair_force + at + KEPT_AHEAD);
    UNROLL
    for (int atom = 0; atom < 1 + alloy; atom++)
        __builtin_prefetch(kept->pull[atom] + at + KEPT_AHEAD);
}

HPC_INLINE int64_t species_of(const metal_pass *pass, pair_source source, uint32_t place) {
    return pass->species[OWN] ? integer_at(pass->species[source] + place / PLACE) : 0;
}

/* Gives the batch its densities, and keeps the rest from `at` on. False if a density is too large
 * to be added as quanta. */
HPC_INLINE bool read_tables(bool alloy, const eam_tables *tables, double length, metal_batch *b,
                            int64_t count, const kept_pairs *kept, int64_t at) {
    enum {
        AHEAD = 4 /* vectors by which the roots lead, since the tables must wait for them */
    };
    metal_place places[AHEAD];
    vec largest = vec_set(0);
    for (int64_t k = 0; k < min64(count, (int64_t)AHEAD * VEC_WIDTH); k += VEC_WIDTH)
        find_place(tables, length, vec_load(b->r2 + k), &places[k / VEC_WIDTH]);
    for (int64_t k = 0, later = (int64_t)AHEAD * VEC_WIDTH; k < count;
         k += VEC_WIDTH, later += VEC_WIDTH) {
        metal_place *place = &places[(uint64_t)k / VEC_WIDTH % AHEAD];
        const metal_pair p =
            metal_terms(alloy, tables, length, place, b->species[0] + k, b->species[1] + k);
        if (later < count)
            find_place(tables, length, vec_load(b->r2 + later), place);
        fetch_kept(alloy, kept, at + k);
        vec_store(kept->pair_force + at + k, p.pair_force);
        UNROLL
        for (int atom = 0; atom < 1 + alloy; atom++) {
            vec_store(b->density[atom] + k, p.density[atom]);
            vec_store(kept->pull[atom] + at + k, p.pull[atom]);
            largest = vec_max(largest, vec_abs(p.density[atom]));
        }
    }
    return vec_largest(largest) < 1;
}

HPC_INLINE void add_density(const pair_walk *w, int part, uint64_t *sums, uint32_t place,
                            double density) {
    if (HPC_RARELY(!(fabs(density) < 1)))
        hpc_walk_set_aside(w, part, place, 0, (const double[PLACE]){density});
    else
        sums[place] += bits_of(density + 12) - bits_of(12);
}

/* Some pairs of a span, and the place of the first among those that are kept. */
typedef struct pair_run {
    const pair_span *span;
    const listed_pair *pairs;
    int64_t count, at;
} pair_run;

HPC_INLINE void add_densities(const pair_walk *w, int part, pair_run run, const double *at_first,
                              const double *at_second) {
    for (int64_t k = 0; k < run.count; k++) {
        add_density(w, part, run.span->self[0], run.pairs[k].i, at_first[k]);
        add_density(w, part, run.span->other[0], run.pairs[k].j, at_second[k]);
    }
}

HPC_INLINE double force_of(bool alloy, const kept_pairs *kept, const double *positions,
                           listed_pair p, int64_t at) {
    return metal_force(alloy, (const double[]){positions[p.i + 3], positions[p.j + 3]},
                       (const double[]){kept->pull[0][at], kept->pull[alloy][at]},
                       kept->pair_force[at]);
}

/* A row at a time. What the fourth lane gets is never read. */
HPC_INLINE void add_forces(bool alloy, const pair_walk *w, int part, kept_pairs kept,
                           pair_run run) {
    const double *positions = w->engine->scaled_positions;
    const pair_span span = *run.span;
    const row4 shift = ROW_AT(span.shift);
    for (int64_t k = 0; k < run.count; k++) {
        const listed_pair p = run.pairs[k];
        const double f = force_of(alloy, &kept, positions, p, run.at + k);
        const row4 terms = ((ROW_AT(positions + p.j) - ROW_AT(positions + p.i)) + shift) * f;
        add_pair_terms(w, part, &span, 0, p, &terms, true, fabs(f) < 1);
    }
}

HPC_INLINE void add_shares(bool alloy, const metal_pass *pass, int part, const kept_pairs *kept,
                           pair_run run) {
    const pair_walk *w = pass->walk;
    const eam_tables tables = *pass->tables;
    const double *positions = w->engine->scaled_positions;
    for (int64_t first = 0; first < run.count; first += VEC_WIDTH) {
        listed_pair pairs[VEC_WIDTH];
        double lanes[VEC_WIDTH];
        int64_t species[2][VEC_WIDTH];
        UNROLL
        for (int lane = 0; lane < VEC_WIDTH; lane++) {
            const int64_t k = min64(first + lane, run.count - 1);
            pairs[lane] = run.pairs[k];
            lanes[lane] = 0.5 * force_of(alloy, kept, positions, run.pairs[k], run.at + k);
            species[0][lane] = alloy ? species_of(pass, OWN, pairs[lane].i) : 0;
            species[1][lane] = alloy ? species_of(pass, run.span->source, pairs[lane].j) : 0;
        }
        vec d[3];
        metal_place place;
        find_place(&tables, pass->length,
                   separate_lanes(positions, run.span->shift, pairs, d, NULL), &place);
        const vec f = vec_of_lanes(lanes),
                  energy = metal_terms(alloy, &tables, pass->length, &place, species[0], species[1])
                               .energy *
                           vec_set(0.5 / (tables.force_unit * pass->length));
        add_lanes(w, part, run.span, 0, pairs, run.count - first,
                  (const vec[]){energy, f * d[0] * d[0], f * d[1] * d[1], f * d[2] * d[2]}, false);
        add_lanes(w, part, run.span, 1, pairs, run.count - first,
                  (const vec[]){f * d[0] * d[1], f * d[0] * d[2], f * d[1] * d[2], vec_set(0)},
                  false);
    }
}

#endif
