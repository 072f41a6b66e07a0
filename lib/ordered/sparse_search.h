/* Building a sparse list: the diagonals on which each group of particles has partners. */
#ifndef HPC_ORDERED_SPARSE_SEARCH_H
#define HPC_ORDERED_SPARSE_SEARCH_H

#include "ordered/scan.h"
#include "ordered/sparse.h"

/* A row of cells, and the later rows round it. */
typedef struct cell_row {
    int64_t end; /* of its particles */
    uint32_t first_key;
    int count;
    const uint32_t *start[9];
} cell_row;

HPC_NOINLINE static void enter_row(const bins *b, int64_t particle, cell_row *row) {
    const uint32_t across = (uint32_t)b->grid.cells[0],
                   own = ((const uint32_t *)b->key.data)[particle] / across;
    int64_t around[9];
    row->first_key = own * across;
    row->count = 0;
    for (int r = 0, count = hpc_bins_rows_around(b, own, around); r < count; r++) {
        const uint32_t *start = (const uint32_t *)b->start.data + around[r] * across;
        row->start[row->count] = start;
        row->count += around[r] >= own && start[0] < start[across];
    }
    row->end = row->start[0][across];
}

/* Ranges of diagonals, in the order of their starts. */
typedef struct spans {
    int count;
    struct span {
        int32_t begin, end;
    } of[2 * 9 * LANES + 1];
} spans;

HPC_INLINE void add_span(spans *all, int64_t begin, int64_t end) {
    int at = all->count++;
    for (; at > 0 && all->of[at - 1].begin > begin; at--)
        all->of[at] = all->of[at - 1];
    all->of[at] = (struct span){(int32_t)begin, (int32_t)end};
}

/* For particles [first, end) of one row. Runs may stray a cell into the row before or after, which
 * only adds candidates. Returns the end of all their partners. */
HPC_INLINE int64_t add_row_spans(const bins *b, const cell_row *row, int64_t first, int64_t end,
                                 spans *all) {
    const uint32_t *key = b->key.data, across = (uint32_t)b->grid.cells[0];
    int64_t furthest = 0;
    for (int r = 0; r < row->count; r++) {
        const uint32_t *start = row->start[r] - row->first_key;
        int64_t lowest = r == 0 ? 1 : INT32_MAX, highest = 0;
        for (int64_t i = first; i < end && r == 0; i++)
            highest = max64(highest, start[(int64_t)key[i] + 2] - i);
        for (int64_t i = first; i < end && r > 0; i++) {
            lowest = min64(lowest, start[(int64_t)key[i] - 1] - i);
            highest = max64(highest, start[(int64_t)key[i] + 2] - i);
        }
        add_span(all, lowest, highest);
        furthest = max64(furthest, start[(int64_t)key[end - 1] + 2]);
        /* The first and last cells of a row are neighbours. */
        const uint32_t *cells = row->start[r], *own = row->start[0];
        if (HPC_RARELY(first < own[1])) {
            add_span(all, cells[across - 1] - (min64(end, own[1]) - 1), cells[across] - first);
            furthest = max64(furthest, cells[across]);
        }
        if (HPC_RARELY(end > own[across - 1] && r > 0))
            add_span(all, cells[0] - (end - 1), cells[1] - max64(first, own[across - 1]));
    }
    return furthest;
}

HPC_NOINLINE static bool find_boundary_pairs(const bins *b, int64_t first, int64_t end,
                                             int64_t near_end, boundary_pairs *own) {
    surroundings around = {.key = -1};
    for (int64_t i = first; i < end; i++) {
        hpc_bins_look_around(b, i, &around);
        if (!hpc_buffer_reserve(&own->scratch, around.room, sizeof(uint32_t)))
            return false;
        int far_runs = 0;
        for (int run = 0; run < around.runs; run++) {
            around.begin[far_runs] = (uint32_t)max64(around.begin[run], near_end);
            around.end[far_runs] = around.end[run];
            far_runs += around.end[run] > near_end;
        }
        around.runs = far_runs;
        if (!hpc_boundary_pairs_add(
                &own->found[0], i, own->scratch.data,
                PER_ISA(hpc_bin_kernels).near(b, &around, i, own->scratch.data)))
            return false;
    }
    return true;
}

typedef struct chunk_search {
    int64_t first, end, near_end;
    int64_t entries; /* in the whole list so far */
    int64_t pairs, rows_needed;
} chunk_search;

/* Keeps the diagonal blocks that have a pair within the list radius. */
HPC_INLINE bool list_blocks(int dim, sparse_list *list, const bins *b, const spans *all,
                            int64_t group, chunk_search *c) {
    const fine_view fine = fine_view_of(b);
    const words limit = words_set(FINE_LIMIT2);
    const uint32_t own = (uint32_t)(group - c->first) << SLOT_BITS,
                   mask = (uint32_t)list->ring_rows - 1;
    int64_t partner = group + 1, pairs = 0;
    words self[2];
    fine_load(dim, &fine, group, self);
    for (int s = 0; s < all->count; s++) {
        const int64_t end = min64(group + all->of[s].end, c->near_end);
        if (end <= group + all->of[s].begin)
            continue;
        partner = max64(partner, group + all->of[s].begin);
        const int64_t room = c->entries + (end - partner) / BLOCK_DIAGONALS + 1;
        if (HPC_RARELY(room > (int64_t)(list->diagonal_blocks.bytes / sizeof(uint32_t))) &&
            !hpc_buffer_grow(&list->diagonal_blocks, room, c->entries, sizeof(uint32_t)))
            return false;
        uint32_t *diagonal_blocks = list->diagonal_blocks.data;
        int64_t entries = c->entries;
        for (; partner < end; partner += BLOCK_DIAGONALS) {
            int found = 0;
            UNROLL
            for (int k = 0; k < BLOCK_DIAGONALS; k++)
                found +=
                    count_lanes(words_below(fine_gap2(dim, true, &fine, self, partner + k), limit));
            diagonal_blocks[entries] = own | ((uint32_t)(partner - list->first) & mask);
            entries += found > 0;
            pairs += found;
        }
        c->entries = entries;
    }
    c->pairs += pairs;
    c->rows_needed = max64(c->rows_needed, partner + LANES);
    return true;
}

HPC_INLINE bool search_chunks(int dim, sparse_list *list, const bins *b, boundary_pairs *own) {
    const int64_t end = list->first + list->count;
    sparse_chunk *chunks = list->chunk.data;
    chunk_search c = {0};
    cell_row row = {0};
    chunks[0] = (sparse_chunk){0};
    for (int64_t chunk = 0; chunk < list->chunks; chunk++) {
        c.first = list->first + chunk * CHUNK;
        c.end = min64(end, c.first + CHUNK);
        c.near_end = min64(end, c.first + list->ring_rows);
        for (int64_t group = c.first; group < c.end; group += LANES) {
            spans all;
            all.count = 0;
            for (int64_t i = group, last = 0; i < min64(c.end, group + LANES); i = last) {
                if (i >= row.end)
                    enter_row(b, i, &row);
                last = min64(min64(c.end, group + LANES), row.end);
                if (HPC_RARELY(add_row_spans(b, &row, i, last, &all) > c.near_end) &&
                    !find_boundary_pairs(b, i, last, c.near_end, own))
                    return false;
            }
            if (!list_blocks(dim, list, b, &all, group, &c))
                return false;
        }
        chunks[chunk].rows_needed = min64(c.rows_needed, c.near_end);
        chunks[chunk + 1] = (sparse_chunk){.first_block = c.entries, .pairs_before = c.pairs};
    }
    return true;
}

static bool search(sparse_list *list, const bins *b, boundary_pairs *own) {
    return b->grid.dim == 2 ? search_chunks(2, list, b, own) : search_chunks(3, list, b, own);
}

#endif
