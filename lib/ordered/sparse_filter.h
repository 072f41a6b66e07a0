/* From the diagonal blocks of a chunk to its contacts. */
#ifndef HPC_ORDERED_SPARSE_FILTER_H
#define HPC_ORDERED_SPARSE_FILTER_H

#include "ordered/scan.h"
#include "ordered/sparse_contacts.h"

#include <string.h>

enum {
    BLOCKS_AT_ONCE = FILTER_BLOCK
};

/* Brings the ring of fine coordinates up to row `end` of the part. */
HPC_INLINE void quantise_ahead(sparse_list *list, const pair_system *system, int64_t end) {
    uint32_t *xy = list->fine.data, *z = xy + list->ring_rows + RING_MIRROR;
    for (end = min64(padded_rows(end), list->count); list->quantised < end;) {
        const int64_t slot = list->quantised & (list->ring_rows - 1),
                      count = min64(end - list->quantised, list->ring_rows - slot);
        PER_ISA(hpc_bin_kernels)
            .quantise(list->grid,
                      system->x + (list->first + list->quantised) * row_width(system->dim), count,
                      xy + slot, z + slot);
        if (slot < RING_MIRROR) {
            memcpy(xy + list->ring_rows, xy, RING_MIRROR * sizeof *xy);
            memcpy(z + list->ring_rows, z, RING_MIRROR * sizeof *z);
        }
        list->quantised += count;
    }
}

/* Sixteen bits for each diagonal of a diagonal block. */
typedef union block_hits {
    uint16_t diagonal[BLOCK_DIAGONALS];
    uint64_t all;
} block_hits;

/* This loop needs nothing from memory, so it is the one to fetch what comes next. */
HPC_INLINE void test_blocks(int dim, bool scaled, const sparse_list *list, int64_t first_slot,
                            const uint32_t *diagonal_blocks, int64_t count,
                            const double *const *coming, block_hits *hits) {
    const uint32_t *xy = list->fine.data;
    const fine_view fine = fine_view_on(list->grid, xy, xy + list->ring_rows + RING_MIRROR);
    const words limit = words_set(list->limit2);
    const double *positions = coming[0], *others = coming[1];
    for (int64_t b = 0; b < count; b++) {
        const int64_t partner = diagonal_blocks[b] & ((1U << SLOT_BITS) - 1);
        words self[2];
        fine_load(dim, &fine, first_slot + (diagonal_blocks[b] >> SLOT_BITS), self);
        __builtin_prefetch(positions + b * LINE_DOUBLES, 0, 2);
        __builtin_prefetch(others + b * LINE_DOUBLES, 0, 2);
        UNROLL
        for (int k = 0; k < BLOCK_DIAGONALS; k++)
            words_store_below(&hits[b].diagonal[k],
                              fine_gap2(dim, scaled, &fine, self, partner + k), limit);
    }
}

/* Takes one hit from every diagonal block that has any left, and goes round again: no branch hangs
 * on the data. */
HPC_INLINE int64_t filter_hits(sparse_list *list, const pair_pass *pass, int64_t chunk,
                               const uint32_t *diagonal_blocks, block_hits *hits, int64_t count,
                               int64_t end) {
    const uint32_t mask = (uint32_t)list->ring_rows - 1,
                   first_slot = (uint32_t)chunk * CHUNK & mask;
    const uint32_t near_rows = (uint32_t)min64(list->ring_rows, list->count - chunk * CHUNK);
    uint32_t diagonal_block[BLOCKS_AT_ONCE], one[FILTER_BLOCK + LANES], other[FILTER_BLOCK + LANES];
    int64_t live = 0, pairs = 0;
    for (int64_t b = 0; b < count; b++) {
        const uint64_t bits = hits[b].all;
        diagonal_block[live] = diagonal_blocks[b];
        hits[live].all = bits;
        live += bits != 0;
    }
    while (live > 0) {
        count = live;
        live = 0;
        for (int64_t b = 0; b < count; b++) {
            const uint64_t bits = hits[b].all;
            const uint32_t bit = (uint32_t)__builtin_ctzll(bits), lane = bit % 16,
                           entry = diagonal_block[b];
            const uint32_t partner = ((entry - first_slot) & mask) + bit / 16 + lane;
            one[pairs] = (entry >> SLOT_BITS) + lane;
            other[pairs] = partner;
            pairs += partner < near_rows;
            diagonal_block[live] = entry;
            hits[live].all = bits & (bits - 1);
            live += (bits & (bits - 1)) != 0;
        }
        if (live > 0 && pairs + live <= FILTER_BLOCK)
            continue;
        words_store(one + pairs, words_set(0));
        words_store(other + pairs, words_set(0));
        end = keep_contacts(list, pass, list->first + chunk * CHUNK, one, other, pairs, end);
        pairs = 0;
    }
    return end;
}

/* Returns the end of the chunk's contacts, which start at `first`. */
static int64_t find_contacts(sparse_list *list, const pair_pass *pass, int64_t chunk,
                             int64_t first) {
    const pair_system *system = pass->system;
    const sparse_chunk *own = (const sparse_chunk *)list->chunk.data + chunk;
    const int64_t width = row_width(system->dim),
                  first_slot = chunk * CHUNK & (list->ring_rows - 1);
    quantise_ahead(list, system, own->rows_needed - list->first);
    const double *coming[2] = {system->x + (list->first + list->quantised) * width,
                               pass->sink_reads + (list->first + chunk * CHUNK) * width};
    int64_t end = first;
    for (int64_t at = own->first_block; at < own[1].first_block; at += BLOCKS_AT_ONCE) {
        const int64_t count = min64(BLOCKS_AT_ONCE, own[1].first_block - at);
        const uint32_t *diagonal_blocks = (const uint32_t *)list->diagonal_blocks.data + at;
        block_hits hits[BLOCKS_AT_ONCE];
        if (system->dim == 3)
            test_blocks(3, true, list, first_slot, diagonal_blocks, count, coming, hits);
        else if (list->scaled)
            test_blocks(2, true, list, first_slot, diagonal_blocks, count, coming, hits);
        else
            test_blocks(2, false, list, first_slot, diagonal_blocks, count, coming, hits);
        end = filter_hits(list, pass, chunk, diagonal_blocks, hits, count, end);
    }
    find_terms(list, pass, first, end);
    return end;
}

static void head_start(sparse_list *list, const pair_pass *pass) {
    sparse_chunk *chunks = list->chunk.data;
    int64_t end = list->pool[0];
    list->quantised = 0;
    list->chunks_done = epoch_end(list, 0);
    for (int64_t chunk = 0; chunk < list->chunks_done; chunk++)
        chunks[chunk].contact_end = end = find_contacts(list, pass, chunk, end);
}

#endif
