/* Compiled once per instruction set. */
#include "metal/pairs.h"

#if VEC_WIDTH >= 4
#include "metal/clusters.h"
#else /* Then a list that a term walks has only single pairs. */
#define sum_cluster_densities(...) (void)0
#define sum_cluster_forces(...) (void)0
#define sum_cluster_shares(...) (void)0
#endif

HPC_INLINE void sum_densities(bool alloy, const metal_pass *given, int part) {
    const metal_pass copy = *given, *pass = &copy;
    metal_batch *b = &pass->batches[part];
    const pair_walk *w = pass->walk;
    const eam_tables tables = *pass->tables;
    const double *positions = w->engine->scaled_positions, range = tables.cutoff / pass->length;
    const kept_pairs kept = kept_by(w, part);
    for (int64_t number = 0, at = 0; number < SPANS; w->part[part].kept_count[number++] = at) {
        const pair_span span = hpc_walk_span(w, part, (int)number);
        for (int64_t first = 0; first < span.count; first += WALK_BATCH) {
            const listed_pair *pairs = kept.pairs + at;
            const int64_t count =
                pick_in_range(positions, span.shift, range * range, span.pairs + first,
                              min64(WALK_BATCH, span.count - first), kept.pairs + at, b->r2);
            for (int64_t k = 0; alloy && k < round_up(count, VEC_WIDTH); k++) {
                b->species[0][k] = species_of(pass, OWN, pairs[k].i);
                b->species[1][k] = species_of(pass, span.source, pairs[k].j);
            }
            read_tables(alloy, &tables, pass->length, b, count, &kept, at);
            add_densities(w, part, (pair_run){&span, pairs, count, at}, b->density[0],
                          b->density[alloy]);
            at += count;
        }
    }
    sum_cluster_densities(alloy, pass, part, b);
}

static void densities(void *pass, int part) {
    is_alloy(pass) ? sum_densities(true, pass, part) : sum_densities(false, pass, part);
}

HPC_INLINE pair_run kept_run(const pair_walk *w, int part, int number, const pair_span *span) {
    const int64_t *ends = w->part[part].kept_count, at = number > 0 ? ends[number - 1] : 0;
    return (pair_run){span, (const listed_pair *)w->part[part].kept.data + at, ends[number] - at,
                      at};
}

HPC_INLINE void sum_forces(bool alloy, const metal_pass *pass, int part) {
    const pair_walk *w = pass->walk;
    const kept_pairs kept = kept_by(w, part);
    for (int number = 0; number < SPANS; number++) {
        const pair_span span = hpc_walk_span(w, part, number);
        add_forces(alloy, w, part, kept, kept_run(w, part, number, &span));
    }
    sum_cluster_forces(alloy, pass, part);
}

static void forces(void *pass, int part) {
    is_alloy(pass) ? sum_forces(true, pass, part) : sum_forces(false, pass, part);
}

HPC_INLINE void sum_shares(bool alloy, const metal_pass *pass, int part) {
    const pair_walk *w = pass->walk;
    const kept_pairs kept = kept_by(w, part);
    for (int number = 0; number < SPANS; number++) {
        const pair_span span = hpc_walk_span(w, part, number);
        add_shares(alloy, pass, part, &kept, kept_run(w, part, number, &span));
    }
    sum_cluster_shares(alloy, pass, part);
}

static void shares(void *pass, int part) {
    is_alloy(pass) ? sum_shares(true, pass, part) : sum_shares(false, pass, part);
}

const metal_kernels PER_ISA(hpc_metal_kernels) = {densities, forces, shares};
