/* The sweep over a sparse list. Compiled once per instruction set. */
#include "core/order.h"
#include "ordered/sparse_filter.h"
#include "ordered/sparse_search.h"

#include <string.h>

typedef struct term_ring {
    uint32_t first, mask;
    const uint32_t *owner;
    uint32_t *earlier, *tally;
    const double *terms;
    double *sums;
} term_ring;

HPC_INLINE void add_row(int width, double *restrict sum, const double *restrict term) {
    typedef double two __attribute__((vector_size(16), may_alias));
    UNROLL
    for (int c = 0; c < width / 2; c++)
        ((two *)sum)[c] += ((const two *)term)[c];
}

HPC_INLINE void add_term(int width, const term_ring *r, int64_t term) {
    const int64_t slot = (r->owner[term] - r->first) & r->mask;
    const uint32_t tally = r->tally[slot];
    r->earlier[term] = tally;
    r->tally[slot] = (uint32_t)term << TALLY_BITS | ((2 * tally + 1) & ((1U << TALLY_BITS) - 1));
    add_row(width, r->sums + slot * width, r->terms + term * width);
}

typedef struct ranked_term {
    int64_t partner, term;
} ranked_term;

HPC_INLINE void order_two(ranked_term *a, ranked_term *b) {
    const int64_t swap = -(int64_t)(a->partner > b->partner);
    const int64_t partners = (a->partner ^ b->partner) & swap, terms = (a->term ^ b->term) & swap;
    *a = (ranked_term){a->partner ^ partners, a->term ^ terms};
    *b = (ranked_term){b->partner ^ partners, b->term ^ terms};
}

HPC_INLINE void sum_in_order(int width, const sparse_list *list, const term_ring *r,
                             const int64_t *id, int64_t slot) {
    enum {
        FEW = 12
    };
    ranked_term *ranked = list->ordering.data;
    int64_t count = 0;
    for (uint32_t tally = r->tally[slot]; tally & TALLY_SOME;
         tally = r->earlier[tally >> TALLY_BITS]) {
        const int64_t term = tally >> TALLY_BITS;
        const int64_t twin = term < list->capacity ? term + list->capacity : term - list->capacity;
        ranked[count++] = (ranked_term){id[r->owner[twin]], term};
    }
    /* The first two commute, so their order is left open. */
    if (count > FEW)
        hpc_sort_rows(&ranked->partner, count, 2);
    for (int64_t end = count; end > 2 && count <= FEW; end--)
        for (int64_t k = 1; k < end; k++)
            order_two(&ranked[k - 1], &ranked[k]);
    _Alignas(16) double sum[WIDEST_ROW] = {0};
    for (int64_t k = 0; k < count; k++)
        add_row(width, sum, r->terms + ranked[k].term * width);
    copy_row(r->sums + slot * width, sum, width);
}

HPC_INLINE void finish_chunk(int width, const sparse_list *list, const term_ring *r,
                             const pair_pass *pass, int part, int64_t chunk) {
    const int64_t first_slot = chunk * CHUNK & r->mask,
                  count = min64(CHUNK, list->count - chunk * CHUNK);
    uint32_t crowded[CHUNK + LANES], *end = crowded;
    for (int64_t slot = first_slot; slot < first_slot + count; slot += LANES)
        end = lanes_append(end, words_below(words_set(0), words_load(r->tally + slot) & TALLY_MANY),
                           (uint32_t)slot);
    for (const uint32_t *slot = crowded; slot < end; slot++)
        sum_in_order(width, list, r, pass->system->id, *slot);
    pass->sink(pass->context, part, list->first + chunk * CHUNK, count,
               r->sums + first_slot * width);
    memset(r->tally + first_slot, 0, (size_t)count * sizeof *r->tally);
    memset(r->sums + first_slot * width, 0, (size_t)(count * width) * sizeof *r->sums);
}

HPC_INLINE void sweep_chunks(int width, sparse_list *list, const pair_pass *pass, int part) {
    const term_ring r = {(uint32_t)list->first, (uint32_t)list->ring_rows - 1,
                         list->owner.data,      list->earlier.data,
                         list->tally.data,      list->terms.data,
                         list->sums.data};
    const sparse_chunk *chunks = list->chunk.data;
    const int64_t capacity = list->capacity;
    int64_t boundary_pair = 0;
    for (int64_t chunk = 0, epoch = 0; chunk < list->chunks; epoch++) {
        int64_t contact = list->pool[epoch % 2];
        for (const int64_t last = epoch_end(list, chunk); chunk < last; chunk++) {
            int64_t end = chunk < list->chunks_done ? chunks[chunk].contact_end
                                                    : find_contacts(list, pass, chunk, contact);
            for (; contact < end; contact++) {
                add_term(width, &r, contact);
                add_term(width, &r, contact + capacity);
            }
            const int64_t rows_end = list->first + (chunk + 1) * CHUNK;
            for (;
                 boundary_pair < list->boundary_pair_contacts && r.owner[boundary_pair] < rows_end;
                 boundary_pair++)
                add_term(width, &r, boundary_pair);
            finish_chunk(width, list, &r, pass, part, chunk);
        }
    }
    list->chunks_done = list->quantised = 0;
}

static void sweep(sparse_list *list, const pair_pass *pass, int part) {
    if (pass->system->dim == 2)
        sweep_chunks(2, list, pass, part);
    else
        sweep_chunks(WIDEST_ROW, list, pass, part);
}

const sparse_kernels PER_ISA(hpc_sparse_kernels) = {search, head_start, cross, sweep};
