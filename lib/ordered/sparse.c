/* The storage of a sparse list. */
#include "ordered/sparse.h"

#include "simd/lanes.h"

#include <string.h>

/* Far more work than a message takes to arrive, and its contacts still fit in L2. */
enum {
    HEAD_START_ROWS = 16384
};

/* A row's partners lie in its own layer of cells or the next. */
static int64_t window_for(const bins *b, int64_t count) {
    const int64_t layers = b->grid.cells[b->grid.dim - 1],
                  layer_cells = cell_count(&b->grid) / layers;
    const uint32_t *start = b->start.data;
    int64_t fullest = 0, ring_rows = CHUNK;
    for (int64_t layer = 0; layer < layers; layer++)
        fullest = max64(fullest, start[(layer + 1) * layer_cells] - start[layer * layer_cells]);
    int64_t wanted = CHUNK + (b->grid.dim == 2 ? 2 * fullest : fullest + fullest / 4);
    while (ring_rows < min64(min64(wanted, count), 1 << SLOT_BITS))
        ring_rows *= 2;
    return ring_rows;
}

bool hpc_sparse_lay_out(sparse_list *list, const bins *b, int64_t first, int64_t count,
                        double cutoff, double list_radius) {
    list->first = first;
    list->count = count;
    list->chunks = divide_up(count, CHUNK);
    list->ring_rows = window_for(b, count);
    list->grid = &b->grid;
    const double *period = b->grid.fine_period;
    list->scaled = b->grid.dim == 3 || period[0] != period[1];
    const double limit =
        (list->scaled ? FINE_RADIUS * cutoff / list_radius : 65536 * cutoff / period[0]) +
        FINE_SLACK;
    list->limit2 = (uint32_t)(limit * limit);
    return hpc_buffer_reserve(&list->chunk, list->chunks + 1, sizeof(sparse_chunk)) &&
           hpc_buffer_reserve(&list->diagonal_blocks, count / 2, sizeof(uint32_t));
}

static bool reserve_zeroed(buffer *storage, int64_t count, size_t item_size) {
    size_t before = storage->bytes;
    if (!hpc_buffer_reserve(storage, count, item_size))
        return false;
    if (storage->bytes != before)
        memset(storage->data, 0, storage->bytes);
    return true;
}

/* The worst case varies a good deal from one build to the next, and untouched pages
 * cost nothing. */
static bool reserve_amply(buffer *storage, int64_t count, size_t item_size) {
    return (size_t)count * item_size <= storage->bytes ||
           hpc_buffer_reserve(storage, 2 * count, item_size);
}

bool hpc_sparse_reserve(sparse_list *list, const pair_system *system,
                        int64_t boundary_pair_entries) {
    const sparse_chunk *chunks = list->chunk.data;
    const size_t row_size = (size_t)row_width(system->dim) * sizeof(double);
    list->head_start = max64(list->ring_rows, system->ghosts > 0 ? HEAD_START_ROWS : 0) / CHUNK;
    list->chunks_done = list->quantised = 0;
    int64_t most[2] = {0, 0};
    for (int64_t chunk = 0, epoch = 0; chunk < list->chunks;
         chunk = epoch_end(list, chunk), epoch++)
        most[epoch % 2] = max64(most[epoch % 2], chunks[epoch_end(list, chunk)].pairs_before -
                                                     chunks[chunk].pairs_before);
    list->pool[0] = boundary_pair_entries + MOST_LANES;
    list->pool[1] = list->pool[0] + most[0] + MOST_LANES;
    list->capacity = list->pool[1] + most[1] + MOST_LANES;
    const int64_t most_terms_of_one = min64(list->capacity, spare_row(system));
    /* A sweep leaves the ring zeroed. */
    return list->capacity <= MOST_CONTACTS &&
           reserve_amply(&list->owner, 2 * list->capacity, sizeof(uint32_t)) &&
           reserve_amply(&list->earlier, 2 * list->capacity, sizeof(uint32_t)) &&
           reserve_amply(&list->terms, 2 * list->capacity, row_size) &&
           reserve_amply(&list->ordering, 2 * most_terms_of_one, sizeof(int64_t)) &&
           reserve_zeroed(&list->fine, list->ring_rows + RING_MIRROR, 2 * sizeof(uint32_t)) &&
           reserve_zeroed(&list->tally, list->ring_rows, sizeof(uint32_t)) &&
           reserve_zeroed(&list->sums, list->ring_rows, row_size) &&
           reserve_zeroed(&list->batch, 1, sizeof(pair_batch));
}

int64_t hpc_sparse_pairs(const sparse_list *list) {
    return ((const sparse_chunk *)list->chunk.data)[list->chunks].pairs_before;
}

void hpc_sparse_free(sparse_list *list) {
    buffer *all[] = {&list->diagonal_blocks, &list->chunk, &list->owner, &list->earlier,
                     &list->terms,           &list->fine,  &list->tally, &list->sums,
                     &list->ordering,        &list->batch};
    for (int i = 0; i < HPC_COUNT_OF(all); i++)
        hpc_buffer_free(all[i]);
}
