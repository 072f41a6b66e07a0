/* Compiled once per instruction set. */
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

HPC_INLINE metal_pair terms_of(bool alloy, const metal_pass *pass, const eam_tables *tables,
                               pair_source source, const listed_pair *pairs,
                               const metal_place *place) {
    int64_t species[2][VEC_WIDTH];
    for (int lane = 0; lane < VEC_WIDTH && alloy; lane++) {
        species[0][lane] =
            pass->species[OWN] ? integer_at(pass->species[OWN] + pairs[lane].i / PLACE) : 0;
        species[1][lane] =
            pass->species[OWN] ? integer_at(pass->species[source] + pairs[lane].j / PLACE) : 0;
    }
    return metal_terms(alloy, tables, pass->length, place, (const int64_t(*)[VEC_WIDTH])species);
}

HPC_INLINE void add_density(const pair_walk *w, int part, uint64_t *sums, uint32_t place,
                            double density) {
    if (HPC_RARELY(!(fabs(density) < 1)))
        hpc_walk_set_aside(w, part, place, 0, (const double[PLACE]){density});
    else
        sums[place] += bits_of(density + 12) - bits_of(12);
}

HPC_INLINE void sum_densities(bool alloy, const metal_pass *given, int part) {
    const metal_pass copy = *given, *pass = &copy;
    const pair_walk *w = pass->walk;
    const eam_tables tables = *pass->tables;
    const double *positions = w->engine->scaled_positions, length = pass->length,
                 range = tables.cutoff / length;
    const kept_pairs kept = kept_by(w, part);
    _Alignas(CACHE_LINE) double r2[WALK_BATCH + VEC_WIDTH], density[2][WALK_BATCH];
    metal_place places[WALK_BATCH / VEC_WIDTH];
    for (int64_t number = 0, at = 0; number < SPANS; w->part[part].kept_count[number++] = at) {
        const pair_span span = hpc_walk_span(w, part, (int)number);
        for (int64_t first = 0; first < span.count; first += WALK_BATCH) {
            const listed_pair *pairs = kept.pairs + at;
            const int64_t count =
                pick_in_range(positions, span.shift, range * range, span.pairs + first,
                              min64(WALK_BATCH, span.count - first), kept.pairs + at, r2);
            vec largest = vec_set(0);
            /* In a loop of its own, since the tables must wait for the roots. */
            for (int64_t k = 0; k < count; k += VEC_WIDTH)
                find_place(&tables, length, vec_load(r2 + k), &places[k / VEC_WIDTH]);
            for (int64_t k = 0; k < count; k += VEC_WIDTH) {
                const metal_pair p =
                    terms_of(alloy, pass, &tables, span.source, pairs + k, &places[k / VEC_WIDTH]);
                vec_store(kept.pair_force + at + k, p.pair_force);
                UNROLL
                for (int atom = 0; atom < 1 + alloy; atom++) {
                    vec_store(density[atom] + k, p.density[atom]),
                        vec_store(kept.pull[atom] + at + k, p.pull[atom]);
                    largest = vec_max(largest, vec_abs(p.density[atom]));
                }
            }
            const bool all_small = vec_largest(largest) < 1;
            for (int64_t k = 0; k < count && all_small; k++) {
                const listed_pair p = pairs[k];
                const uint64_t quanta[] = {bits_of(density[0][k] + 12) - bits_of(12),
                                           bits_of(density[alloy][k] + 12) - bits_of(12)};
                span.self[0][p.i] += quanta[0], span.other[0][p.j] += quanta[1];
            }
            for (int64_t k = 0; k < count && !all_small; k++) {
                add_density(w, part, span.self[0], pairs[k].i, density[0][k]);
                add_density(w, part, span.other[0], pairs[k].j, density[alloy][k]);
            }
            at += count;
        }
    }
}

static void densities(void *pass, int part) {
    is_alloy(pass) ? sum_densities(true, pass, part) : sum_densities(false, pass, part);
}

HPC_INLINE double force_of(bool alloy, const kept_pairs *kept, const double *positions, int64_t k) {
    const listed_pair p = kept->pairs[k];
    return metal_force(alloy, (const double[]){positions[p.i + 3], positions[p.j + 3]},
                       (const double[]){kept->pull[0][k], kept->pull[alloy][k]},
                       kept->pair_force[k]);
}

/* A row at a time. What the fourth lane gets is never read. */
HPC_INLINE void sum_forces(bool alloy, const pair_walk *w, int part) {
    const double *positions = w->engine->scaled_positions;
    const kept_pairs kept = kept_by(w, part);
    for (int64_t number = 0, k = 0; number < SPANS; number++) {
        const pair_span span = hpc_walk_span(w, part, (int)number);
        const row4 shift = ROW_AT(span.shift);
        for (const int64_t end = w->part[part].kept_count[number]; k < end; k++) {
            const listed_pair p = kept.pairs[k];
            const double f = force_of(alloy, &kept, positions, k);
            const row4 terms = ((ROW_AT(positions + p.j) - ROW_AT(positions + p.i)) + shift) * f;
            add_pair_terms(w, part, &span, 0, p, &terms, true, fabs(f) < 1);
        }
    }
}

static void forces(void *context, int part) {
    const metal_pass *pass = context;
    is_alloy(pass) ? sum_forces(true, pass->walk, part) : sum_forces(false, pass->walk, part);
}

HPC_INLINE void sum_shares(bool alloy, const metal_pass *pass, int part) {
    const pair_walk *w = pass->walk;
    const eam_tables tables = *pass->tables;
    const double *positions = w->engine->scaled_positions;
    const kept_pairs kept = kept_by(w, part);
    for (int64_t number = 0, at = 0; number < SPANS; at = w->part[part].kept_count[number++]) {
        const pair_span span = hpc_walk_span(w, part, (int)number);
        for (const int64_t end = w->part[part].kept_count[number]; at < end; at += VEC_WIDTH) {
            listed_pair pairs[VEC_WIDTH];
            double lanes[VEC_WIDTH];
            UNROLL
            for (int lane = 0; lane < VEC_WIDTH; lane++) {
                pairs[lane] = kept.pairs[min64(at + lane, end - 1)];
                lanes[lane] = 0.5 * force_of(alloy, &kept, positions, min64(at + lane, end - 1));
            }
            vec d[3];
            metal_place place;
            find_place(&tables, pass->length, separate_lanes(positions, span.shift, pairs, d, NULL),
                       &place);
            const vec f = vec_of_lanes(lanes),
                      energy = terms_of(alloy, pass, &tables, span.source, pairs, &place).energy *
                               vec_set(0.5 / (tables.force_unit * pass->length));
            add_lanes(w, part, &span, 0, pairs, end - at,
                      (const vec[]){energy, f * d[0] * d[0], f * d[1] * d[1], f * d[2] * d[2]},
                      false);
            add_lanes(w, part, &span, 1, pairs, end - at,
                      (const vec[]){f * d[0] * d[1], f * d[0] * d[2], f * d[1] * d[2], vec_set(0)},
                      false);
        }
    }
}

static void shares(void *pass, int part) {
    is_alloy(pass) ? sum_shares(true, pass, part) : sum_shares(false, pass, part);
}

const metal_kernels PER_ISA(hpc_metal_kernels) = {densities, forces, shares};
