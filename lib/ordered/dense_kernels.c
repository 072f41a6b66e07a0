/* The sums over a dense list. Compiled once per instruction set. */
#include "ordered/dense_search.h"
#include "ordered/force.h"

typedef struct group_sums {
    int64_t first;
    const uint32_t *neighbours;
    int64_t length;
    unsigned wrapped;
    vec self[WIDEST_ROW], mass, inverse_mass, sum[WIDEST_ROW];
} group_sums;

/* The spare row holds NaN, and so is never in range. */
HPC_INLINE vec separation_at(int dim, const double *x, const double *period, const group_sums *g,
                             unsigned wrapped, int64_t k, vec *d) {
    const double *row[VEC_WIDTH];
    vec other[WIDEST_ROW];
    UNROLL
    for (int lane = 0; lane < VEC_WIDTH; lane++)
        row[lane] = x + g->neighbours[k * VEC_WIDTH + lane];
    vec_from_rows(row, row_width(dim), other);
    return separation(dim, g->self, other, wrapped, period, d);
}

HPC_INLINE vec neighbour_separation(int dim, const pair_pass *pass, const group_sums *g,
                                    unsigned wrapped, int64_t k, vec *d) {
    return separation_at(dim, pass->system->x, pass->period, g, wrapped, k, d);
}

HPC_INLINE void add_force(int dim, law_kind kind, group_sums *g, vmask in_range, vec factor,
                          const vec *d) {
    vec pull = per_mass(kind, factor, g->mass, g->inverse_mass);
    UNROLL
    for (int c = 0; c < dim; c++)
        g->sum[c] = vec_add_if(in_range, g->sum[c], pull * d[c]);
}

HPC_INLINE void add_totals(int dim, pair_output output, group_sums *g, vmask in_range, vec energy,
                           vec factor, vec r2, const vec *d) {
    vec two[2];
    pair_totals(dim, output, energy, factor, r2, d, two);
    g->sum[0] = vec_add_if(in_range, g->sum[0], two[0]);
    g->sum[1] = vec_add_if(in_range, g->sum[1], two[1]);
}

/* In two passes over a block, so that neither has a chain too long for the processor to overlap. */
HPC_INLINE void sum_forces(int dim, law_kind kind, const pair_pass *pass, group_sums *g,
                           unsigned wrapped) {
    enum {
        BLOCK = 32
    };
    const pair_law law = *pass->law;
    const double period[3] = {pass->period[0], pass->period[1], pass->period[2]},
                 *x = pass->system->x;
    for (int64_t first = 0; first < g->length; first += BLOCK) {
        const int64_t count = min64(BLOCK, g->length - first);
        vec d[BLOCK][3], r2[BLOCK + 1];
        for (int64_t k = 0; k < count; k++)
            r2[k] = separation_at(dim, x, period, g, wrapped, first + k, d[k]);
        r2[count] = r2[0];
        vec next = pair_factor(kind, &law, r2[0]);
        for (int64_t k = 0; k < count; k++) {
            const vec factor = next;
            next = pair_factor(kind, &law, r2[k + 1]);
            add_force(dim, kind, g, vec_at_most(r2[k], vec_set(law.range2)), factor, d[k]);
        }
    }
}

HPC_INLINE void sum_energies(int dim, const pair_pass *pass, group_sums *g) {
    const pair_law *law = pass->law;
    for (int64_t k = 0; k < g->length; k++) {
        vec d[3], r2 = neighbour_separation(dim, pass, g, g->wrapped, k, d);
        vec factor = pair_factor(law->kind, law, r2);
        add_totals(dim, pass->output, g, vec_at_most(r2, vec_set(law->range2)),
                   pair_energy(law, r2, factor), factor, r2, d);
    }
}

/* One batch, from neighbours [first, end) of each lane. */
HPC_INLINE void sum_callback(int dim, const pair_pass *pass, pair_batch *batch, group_sums *g,
                             int64_t first, int64_t end) {
    const int64_t *id = pass->system->id;
    const vec range2 = vec_set(pass->law->range2);
    double value[2][BATCH] = {{0}};
    uint8_t place[BATCH];
    int64_t count = 0;
    vec d[3];
    for (int64_t k = first; k < end; k++) {
        vec r2 = neighbour_separation(dim, pass, g, g->wrapped, k, d);
        vec_store(value[0] + (k - first) * VEC_WIDTH, r2);
        const unsigned in_range = mask_bits(vec_at_most(r2, range2));
        UNROLL
        for (int lane = 0; lane < VEC_WIDTH; lane++) {
            place[count] = (uint8_t)((k - first) * VEC_WIDTH + lane);
            count += in_range >> lane & 1;
        }
    }
    for (int64_t p = 0; p < count; p++) {
        batch->r2[p] = value[0][place[p]];
        batch_name_pair(batch, p, id[g->first + place[p] % VEC_WIDTH],
                        id[g->neighbours[first * VEC_WIDTH + place[p]] / (uint32_t)row_width(dim)]);
    }
    batch_call(pass->law, batch, count);
    for (int64_t p = 0; p < count; p++) {
        value[0][place[p]] = -batch->force_over_r[p];
        value[1][place[p]] = batch->energy[p];
    }
    for (int64_t k = first, at = 0; k < end; k++, at += VEC_WIDTH) {
        vec r2 = neighbour_separation(dim, pass, g, g->wrapped, k, d),
            factor = vec_load(value[0] + at);
        if (pass->output != OUTPUT_ACCELERATIONS)
            add_totals(dim, pass->output, g, vec_at_most(r2, range2), vec_load(value[1] + at),
                       factor, r2, d);
        else
            add_force(dim, LAW_CALLBACK, g, vec_at_most(r2, range2), factor, d);
    }
}

HPC_INLINE void sum_group(int dim, dense_list *list, const pair_pass *pass, group_sums *g) {
    const law_kind kind = pass->law->kind;
    if (kind != LAW_CALLBACK && pass->output != OUTPUT_ACCELERATIONS) {
        sum_energies(dim, pass, g);
        return;
    }
    switch (kind) {
    case LAW_CALLBACK:
        for (int64_t k = 0; k < g->length; k += BATCH / VEC_WIDTH)
            sum_callback(dim, pass, list->batch.data, g, k,
                         min64(k + BATCH / VEC_WIDTH, g->length));
        break;
    case LAW_SOFT:
        sum_forces(dim, LAW_SOFT, pass, g, g->wrapped);
        break;
    case LAW_TABLE:
        sum_forces(dim, LAW_TABLE, pass, g, g->wrapped);
        break;
    case LAW_LENNARD_JONES:
        if (g->wrapped)
            sum_forces(dim, LAW_LENNARD_JONES, pass, g, g->wrapped);
        else
            sum_forces(dim, LAW_LENNARD_JONES, pass, g, 0);
        break;
    }
}

HPC_INLINE void sum_groups(int dim, dense_list *list, const pair_pass *pass, dense_scope scope) {
    const pair_system *system = pass->system;
    const int width = row_width(dim);
    const dense_group *group = list->groups.data;
    for (int64_t i = list->first; i < list->first + list->count; i += VEC_WIDTH, group++) {
        if (scope == (group->has_ghosts ? DENSE_WITHOUT_GHOSTS : DENSE_WITH_GHOSTS))
            continue;
        group_sums g = {.first = i,
                        .neighbours = (const uint32_t *)list->neighbours.data + group->start,
                        .length = group->length,
                        .wrapped = group->wrapped,
                        .mass = system->mass ? vec_load(system->mass + i)
                                             : vec_set(system->common_mass)};
        g.inverse_mass = vec_set(1) / g.mass;
        vec_load_rows(system->x + i * width, width, g.self);
        if (g.length > 0)
            sum_group(dim, list, pass, &g);
        vec_store_rows(pass->rows + i * width, width, g.sum);
    }
}

static void sum(dense_list *list, const pair_pass *pass, dense_scope scope) {
    if (pass->system->dim == 2)
        sum_groups(2, list, pass, scope);
    else
        sum_groups(3, list, pass, scope);
}

const dense_kernels PER_ISA(hpc_dense_kernels) = {search, sum};
