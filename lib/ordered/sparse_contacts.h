/* From candidate pairs to contacts and their terms. */
#ifndef HPC_ORDERED_SPARSE_CONTACTS_H
#define HPC_ORDERED_SPARSE_CONTACTS_H

#include "ordered/force.h"
#include "ordered/sparse.h"
#include "simd/lanes.h"

enum {
    FILTER_BLOCK = 256
};

HPC_INLINE vec gather_separation(int dim, const double *x, const uint32_t *one,
                                 const uint32_t *other, unsigned wrapped, const double *period,
                                 vec *d) {
    vec self[WIDEST_ROW], partner[WIDEST_ROW];
    vec_gather_rows(x, one, row_width(dim), self);
    vec_gather_rows(x, other, row_width(dim), partner);
    return separation(dim, self, partner, wrapped, period, d);
}

/* Appends those of at most FILTER_BLOCK pairs that are in range to the contacts, from contact
 * `end`. Rows count from `base`, and both arrays are padded to LANES with valid rows. */
HPC_INLINE int64_t keep_in_range(int dim, sparse_list *list, const pair_pass *pass,
                                 unsigned wrapped, int64_t base, const uint32_t *one,
                                 const uint32_t *other, int64_t count, int64_t end) {
    const double *x = pass->system->x + base * row_width(dim);
    const vec range2 = vec_set(pass->law->range2);
    uint32_t kept[FILTER_BLOCK + LANES], *to = kept;
    for (int64_t k = 0; k < count; k += LANES) {
        unsigned in_range = 0;
        UNROLL
        for (int v = 0; v < LANES; v += VEC_WIDTH) {
            vec d[3], r2 = gather_separation(dim, x, one + k + v, other + k + v, wrapped,
                                             pass->period, d);
            in_range |= mask_bits(vec_at_most(r2, range2)) << v;
        }
        to = lanes_append(to, in_range & first_lanes(count - k), (uint32_t)k);
    }
    uint32_t *owner = list->owner.data, *partner = owner + list->capacity;
    for (const uint32_t *k = kept; k < to; k++, end++) {
        owner[end] = one[*k] + (uint32_t)base;
        partner[end] = other[*k] + (uint32_t)base;
    }
    return end;
}

/* A ghost has no mass here, and its term is never used. */
HPC_INLINE vec term_factor(const pair_pass *pass, vec factor, const uint32_t *row) {
    double lanes[VEC_WIDTH];
    UNROLL
    for (int lane = 0; lane < VEC_WIDTH; lane++)
        lanes[lane] = pass->system->mass[row[lane] < pass->system->count ? row[lane] : 0];
    vec mass = vec_load(lanes);
    return per_mass(pass->law->kind, factor, mass, vec_set(1) / mass);
}

HPC_INLINE void call_for_terms(int dim, sparse_list *list, const pair_pass *pass, int64_t first,
                               int64_t count) {
    const uint32_t *owner = (uint32_t *)list->owner.data + first, *partner = owner + list->capacity;
    const pair_system *system = pass->system;
    pair_batch *batch = list->batch.data;
    vec d[3];
    for (int64_t k = 0; k < count; k += VEC_WIDTH)
        vec_store(batch->r2 + k, gather_separation(dim, system->x, owner + k, partner + k,
                                                   periodic_axes(system->box), pass->period, d));
    for (int64_t k = 0; k < count; k++)
        batch_name_pair(batch, k, system->id[owner[k]], system->id[partner[k]]);
    batch_call(pass->law, batch, count);
}

HPC_INLINE void store_terms(int dim, sparse_list *list, const pair_pass *pass, int64_t first,
                            int64_t count) {
    const int width = row_width(dim);
    const pair_law *law = pass->law;
    const pair_batch *batch = law->kind == LAW_CALLBACK ? list->batch.data : NULL;
    const uint32_t *owner = (uint32_t *)list->owner.data + first, *partner = owner + list->capacity;
    double *own_terms = (double *)list->terms.data + first * width;
    double *partner_terms = own_terms + list->capacity * width;
    const unsigned wrapped = periodic_axes(pass->system->box);
    const vec mass = vec_set(pass->system->common_mass),
              inverse_mass = vec_set(1 / pass->system->common_mass);
    for (int64_t k = 0; k < count; k += VEC_WIDTH) {
        vec d[3], own[WIDEST_ROW] = {0}, other[WIDEST_ROW] = {0};
        vec r2 = gather_separation(dim, pass->system->x, owner + k, partner + k, wrapped,
                                   pass->period, d);
        vec factor = batch ? -vec_load(batch->force_over_r + k) : pair_factor(law->kind, law, r2);
        if (HPC_RARELY(pass->output != OUTPUT_ACCELERATIONS)) {
            pair_totals(dim, pass->output,
                        batch ? vec_load(batch->energy + k) : pair_energy(law, r2, factor), factor,
                        r2, d, own);
            other[0] = own[0], other[1] = own[1];
        } else {
            vec pull = pass->system->mass ? term_factor(pass, factor, owner + k)
                                          : per_mass(law->kind, factor, mass, inverse_mass);
            vec push = pass->system->mass ? -term_factor(pass, factor, partner + k) : -pull;
            UNROLL
            for (int c = 0; c < dim; c++) {
                own[c] = pull * d[c];
                other[c] = push * d[c];
            }
        }
        vec_store_rows(own_terms + k * width, width, own);
        vec_store_rows(partner_terms + k * width, width, other);
    }
}

HPC_INLINE void find_terms_in(int dim, sparse_list *list, const pair_pass *pass, int64_t first,
                              int64_t end) {
    if (first == end)
        return;
    /* Spare lanes repeat the first contact: rows of other threads may be on the move. */
    uint32_t *owner = list->owner.data, *partner = owner + list->capacity;
    words_store(owner + end, words_set(owner[first]));
    words_store(partner + end, words_set(partner[first]));
    for (; first < end; first += BATCH) {
        if (pass->law->kind == LAW_CALLBACK)
            call_for_terms(dim, list, pass, first, min64(BATCH, end - first));
        store_terms(dim, list, pass, first, min64(BATCH, end - first));
    }
}

HPC_NOINLINE static void find_terms(sparse_list *list, const pair_pass *pass, int64_t first,
                                    int64_t end) {
    if (pass->system->dim == 2)
        find_terms_in(2, list, pass, first, end);
    else
        find_terms_in(3, list, pass, first, end);
}

HPC_NOINLINE static int64_t keep_contacts(sparse_list *list, const pair_pass *pass, int64_t base,
                                          const uint32_t *one, const uint32_t *other, int64_t count,
                                          int64_t end) {
    const unsigned wrapped = periodic_axes(pass->system->box);
    if (pass->system->dim == 3)
        return keep_in_range(3, list, pass, wrapped, base, one, other, count, end);
    if (wrapped)
        return keep_in_range(2, list, pass, wrapped, base, one, other, count, end);
    return keep_in_range(2, list, pass, 0, base, one, other, count, end);
}

static void cross(sparse_list *list, const boundary_pairs *entries, const pair_pass *pass) {
    int64_t end = 0;
    for (int64_t at = 0; at < entries->count; at += FILTER_BLOCK)
        end = keep_contacts(list, pass, 0, (const uint32_t *)entries->self.data + at,
                            (const uint32_t *)entries->other.data + at,
                            min64(FILTER_BLOCK, entries->count - at), end);
    find_terms(list, pass, 0, end);
    list->boundary_pair_contacts = end;
}

#endif
