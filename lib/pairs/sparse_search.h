/* Building a sparse list: each particle looks at the rows after its own. */
#ifndef HPC_PAIRS_SPARSE_SEARCH_H
#define HPC_PAIRS_SPARSE_SEARCH_H

#include "pairs/scan.h"
#include "pairs/sparse.h"

/* The particles of one chunk that share a row of cells. */
typedef struct stretch {
    int64_t chunk_first, first, end;
    int64_t near_end; /* partners from this row on are crossings */
    uint32_t first_key;
    int later;
    const uint32_t *own, *start[8]; /* the cells of this row, and of the later rows round it */
    bool may_cross;
    int64_t room; /* the words that one particle may write */
} stretch;

HPC_INLINE void survey_stretch(const bins *b, int64_t chunk_end, stretch *s) {
    const uint32_t across = (uint32_t)b->grid.cells[0], *start = b->start.data;
    const uint32_t row = ((const uint32_t *)b->key.data)[s->first] / across;
    s->first_key = row * across;
    s->own = start + s->first_key;
    s->end = min64(chunk_end, s->own[across]);
    s->room = s->own[across] - s->first + MOST_LANES;
    s->may_cross = s->own[across] > s->near_end;
    s->later = 0;
    int64_t rows[9];
    for (int r = 1, count = hpc_bins_rows_around(b, row, rows); r < count; r++) {
        const uint32_t *cells = start + rows[r] * across;
        if (rows[r] < row || cells[0] == cells[across])
            continue;
        s->start[s->later++] = cells;
        s->room += cells[across] - cells[0];
        s->may_cross |= cells[across] > s->near_end;
    }
}

HPC_INLINE uint32_t *scan_inside(int dim, const scanner *scan, const stretch *s, int later, int64_t i,
                                 int64_t x, uint32_t offset, uint32_t *to) {
    to = scan_run(dim, scan, i + 1, s->own[x + 2], offset, to);
    for (int r = 0; r < later; r++)
        to = scan_run(dim, scan, s->start[r][x - 1], s->start[r][x + 2], offset, to);
    return to;
}

/* For the first and last cells of a row, which are neighbours. */
HPC_INLINE uint32_t *scan_at_seam(int dim, const scanner *scan, const stretch *s, int64_t across, int64_t i,
                                  int64_t x, uint32_t offset, uint32_t *to) {
    for (int r = -1; r < s->later; r++) {
        const uint32_t *start = r < 0 ? s->own : s->start[r];
        to = scan_run(dim, scan, r < 0 ? i + 1 : start[max64(x - 1, 0)], start[min64(x + 2, across)], offset, to);
        if (across > 2 && (r >= 0 || x == 0))
            to = scan_run(dim, scan, start[across - 1 - x], start[across - x], offset, to);
    }
    return to;
}

HPC_INLINE uint32_t pair_offset(const stretch *s, int64_t i) {
    return ((uint32_t)(i - s->chunk_first) << PARTNER_BITS) - (uint32_t)s->chunk_first;
}

/* Turns the near rows of [found, end) into pairs, and sends the others off. NULL if there is no memory. */
HPC_NOINLINE static uint32_t *sort_out_crossings(const stretch *s, int64_t i, uint32_t *found, uint32_t *end,
                                                 outbox *crossing) {
    uint32_t *to = found;
    for (const uint32_t *j = found; j < end; j++) {
        if (*j < s->near_end)
            *to++ = *j + pair_offset(s, i);
        else if (!hpc_crossings_add(crossing, i, j, 1))
            return NULL;
    }
    return to;
}

/* Goes on while there is room below `full`, and returns where the list then ends. */
HPC_INLINE uint32_t *scan_stretch(int dim, const bins *b, stretch *given, int later, bool may_cross,
                                  uint32_t *to, const uint32_t *full, outbox *crossing) {
    const stretch s = *given;
    const uint32_t *key = b->key.data;
    const int64_t across = b->grid.cells[0];
    const uint64_t inner_cells = (uint64_t)max64(across - 2, 0);
    scanner scan = scanner_of(b);
    int64_t i = s.first;
    for (uint32_t packed = pair_offset(&s, i); i < s.end && to <= full; i++, packed += 1U << PARTNER_BITS) {
        const int64_t x = key[i] - s.first_key;
        const uint32_t offset = may_cross ? 0 : packed;
        uint32_t *found = to;
        scanner_aim(dim, &scan, i);
        if (HPC_RARELY((uint64_t)(x - 1) >= inner_cells))
            to = scan_at_seam(dim, &scan, given, across, i, x, offset, to);
        else
            to = scan_inside(dim, &scan, &s, later, i, x, offset, to);
        if (may_cross && !(to = sort_out_crossings(given, i, found, to, crossing)))
            return NULL;
    }
    given->first = i;
    return to;
}

HPC_INLINE bool search_chunks(int dim, sparse_list *list, const bins *b, outbox *crossing) {
    const int64_t end = list->first + list->count;
    int64_t *chunk_start = list->chunk_start.data, listed = 0;
    for (int64_t chunk = 0; chunk < list->chunks; chunk++) {
        stretch s;
        s.first = s.chunk_first = list->first + chunk * CHUNK;
        s.near_end = min64(end, s.first + list->window);
        chunk_start[chunk] = listed;
        for (const int64_t chunk_end = min64(end, s.first + CHUNK); s.first < chunk_end;) {
            survey_stretch(b, chunk_end, &s);
            if (!hpc_buffer_grow(&list->pairs, listed + s.room, listed, sizeof(uint32_t)))
                return false;
            uint32_t *pairs = list->pairs.data, *to = pairs + listed;
            const uint32_t *full = pairs + list->pairs.bytes / sizeof *pairs - s.room;
            if (s.may_cross)
                to = scan_stretch(dim, b, &s, s.later, true, to, full, crossing);
            else if (dim == 2 && s.later == 1)
                to = scan_stretch(dim, b, &s, 1, false, to, full, crossing);
            else
                to = scan_stretch(dim, b, &s, s.later, false, to, full, crossing);
            if (!to)
                return false;
            listed = to - pairs;
        }
    }
    chunk_start[list->chunks] = listed;
    if (!hpc_buffer_grow(&list->pairs, listed + MOST_LANES, listed, sizeof(uint32_t)))
        return false;
    words_store((uint32_t *)list->pairs.data + listed, words_set(0));
    return true;
}

static bool search(sparse_list *list, const bins *b, outbox *crossing) {
    return b->grid.dim == 2 ? search_chunks(2, list, b, crossing) : search_chunks(3, list, b, crossing);
}

#endif
