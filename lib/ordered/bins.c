#include "ordered/bins.h"

#include "core/order.h"
#include "core/team.h"
#include "neighbours/locate.h"
#include "simd/lanes.h"

#include <string.h>

enum {
    SORT_BLOCK = 1024,
    SAMPLES_PER_PART = 128,
    SORTS_PER_SURVEY = 16,
    FINE_PADDING = 2 * MOST_LANES
};

const bin_kernels *hpc_bin_kernels(void) {
    static const bin_kernels *const kernels[] = {LIST_PER_ISA(hpc_bin_kernels)};
    return kernels[hpc_processor()->isa];
}

/* A parallel counting sort. Each part takes a range of cells, and reads only the blocks of rows
 * that have keys in it: few, since the rows were in order at the last sort. */
typedef struct sorting {
    bins *bins;
    const pair_system *system;
    int parts;
    int64_t blocks;
    uint32_t *least, *most; /* keys in each block */
    uint32_t *first_cell;   /* of each part, and the end of the last */
    uint32_t *first_row;
} sorting;

static void find_keys(void *context, int part) {
    const sorting *s = context;
    const int64_t end = share_start(s->blocks, part + 1, s->parts);
    for (int64_t block = share_start(s->blocks, part, s->parts); block < end; block++) {
        const int64_t first = block * SORT_BLOCK,
                      count = min64(SORT_BLOCK, s->system->count - first);
        uint32_t *key = (uint32_t *)s->bins->key.data + first;
        hpc_bin_kernels()->locate(&s->bins->grid, s->system->x + first * row_width(s->system->dim),
                                  count, key);
        int32_t least = INT32_MAX, most = 0;
        for (int64_t i = 0; i < count && s->parts > 1; i++) {
            least = (int32_t)key[i] < least ? (int32_t)key[i] : least;
            most = (int32_t)key[i] > most ? (int32_t)key[i] : most;
        }
        s->least[block] = s->parts > 1 ? (uint32_t)least : 0;
        s->most[block] = (uint32_t)most;
    }
}

static void split_cells(const sorting *s) {
    const int64_t count = s->system->count,
                  samples = min64(count, (int64_t)SAMPLES_PER_PART * s->parts);
    int64_t *sample = s->bins->order.data;
    s->first_cell[0] = 0;
    s->first_cell[s->parts] = (uint32_t)cell_count(&s->bins->grid);
    if (s->parts == 1)
        return;
    for (int64_t k = 0; k < samples; k++)
        sample[k] = ((const uint32_t *)s->bins->key.data)[sample_index(count, k, samples)];
    hpc_sort_rows(sample, samples, 1);
    for (int part = 1; part < s->parts; part++)
        s->first_cell[part] = samples > 0 ? (uint32_t)sample[samples * part / s->parts] : 0;
}

/* Raises the tally of each row's cell, and with `order` also records the row at the old tally. */
HPC_INLINE void tally_rows(const sorting *s, int part, uint32_t *restrict order) {
    const uint32_t low = s->first_cell[part], high = s->first_cell[part + 1],
                   *key = s->bins->key.data;
    uint32_t *restrict tally = (uint32_t *)s->bins->start.data + 1;
    for (int64_t block = 0; block < s->blocks; block++) {
        if (s->most[block] < low || s->least[block] >= high)
            continue;
        const int64_t end = min64((block + 1) * SORT_BLOCK, s->system->count);
        for (int64_t i = block * SORT_BLOCK; i < end; i++) {
            if (key[i] - low >= high - low)
                continue;
            uint32_t place = tally[key[i]]++;
            if (order)
                order[place] = (uint32_t)i;
        }
    }
}

static void count_cells(void *context, int part) {
    const sorting *s = context;
    const int64_t low = s->first_cell[part], high = s->first_cell[part + 1];
    uint32_t *tally = (uint32_t *)s->bins->start.data + 1, total = 0;
    memset(tally + low, 0, (size_t)(high - low) * sizeof *tally);
    tally_rows(s, part, NULL);
    for (int64_t cell = low; cell < high && part + 1 < s->parts; cell++)
        total += tally[cell];
    s->first_row[part + 1] = total;
}

/* Each tally runs from the start of its cell to the start of the next. */
static void place_rows(void *context, int part) {
    const sorting *s = context;
    uint32_t *tally = (uint32_t *)s->bins->start.data + 1, row = s->first_row[part];
    for (int64_t cell = s->first_cell[part], end = s->first_cell[part + 1]; cell < end; cell++) {
        uint32_t rows = tally[cell];
        tally[cell] = row;
        row += rows;
    }
    tally_rows(s, part, s->bins->order.data);
}

bool hpc_bins_sort(bins *b, const pair_system *system, double list_radius, int parts) {
    const int64_t count = system->count, blocks = divide_up(count, SORT_BLOCK);
    if (b->sorts_until_survey-- == 0) {
        b->occupied = hpc_sample_extent(system->dim, system->box, system->x, count, list_radius);
        b->sorts_until_survey = SORTS_PER_SURVEY;
    }
    b->grid = hpc_plan_grid(system->dim, system->box, &b->occupied, count, list_radius);
    if (!hpc_buffer_reserve(&b->order, max64(count, 2 * (int64_t)SAMPLES_PER_PART * parts),
                            sizeof(uint32_t)) ||
        !hpc_buffer_reserve(&b->key, padded_rows(count), sizeof(uint32_t)) ||
        !hpc_buffer_reserve(&b->start, most_cells(count) + 2, sizeof(uint32_t)) ||
        !hpc_buffer_reserve(&b->scratch, 2 * (blocks + parts + 1), sizeof(uint32_t)))
        return false;
    uint32_t *scratch = b->scratch.data;
    sorting s = {b,
                 system,
                 parts,
                 blocks,
                 scratch,
                 scratch + blocks,
                 scratch + 2 * blocks,
                 scratch + 2 * blocks + parts + 1};
    hpc_for_parts(parts, find_keys, &s);
    split_cells(&s);
    hpc_for_parts(parts, count_cells, &s);
    *(uint32_t *)b->start.data = s.first_row[0] = 0;
    for (int part = 0; part < parts; part++)
        s.first_row[part + 1] += s.first_row[part];
    hpc_for_parts(parts, place_rows, &s);
    ((uint32_t *)b->start.data)[cell_count(&b->grid) + 1] = (uint32_t)count;
    return true;
}

static void index_part(void *context, int part) {
    const sorting *s = context;
    const bins *b = s->bins;
    const int dim = s->system->dim;
    const int64_t rows = spare_row(s->system), end = part_start(rows, part + 1, s->parts);
    for (int64_t first = part_start(rows, part, s->parts); first < end; first += SORT_BLOCK) {
        const double *x = s->system->x + first * row_width(dim);
        const int64_t count = min64(SORT_BLOCK, end - first);
        hpc_bin_kernels()->locate(&b->grid, x, count, (uint32_t *)b->key.data + first);
        hpc_bin_kernels()->quantise(&b->grid, x, count, (uint32_t *)b->fine[0].data + first,
                                    (uint32_t *)b->fine[dim - 2].data + first);
    }
}

bool hpc_bins_index(bins *b, const pair_system *system, int parts) {
    const int64_t rows = padded_rows(spare_row(system));
    if (!hpc_buffer_reserve(&b->key, rows, sizeof(uint32_t)))
        return false;
    for (int w = 0; w < system->dim - 1; w++) {
        if (!hpc_buffer_reserve(&b->fine[w], rows + FINE_PADDING, sizeof(uint32_t)))
            return false;
        memset((uint32_t *)b->fine[w].data + spare_row(system), 0, FINE_PADDING * sizeof(uint32_t));
    }
    hpc_for_parts(parts, index_part, &(sorting){.bins = b, .system = system, .parts = parts});
    return true;
}

void hpc_bins_free(bins *b) {
    buffer *all[] = {&b->order, &b->start, &b->key, &b->fine[0], &b->fine[1], &b->scratch};
    for (int i = 0; i < HPC_COUNT_OF(all); i++)
        hpc_buffer_free(all[i]);
}

int hpc_bins_rows_around(const bins *b, int64_t row, int64_t around[9]) {
    const int32_t *cells = b->grid.cells;
    int32_t y[3], z[3];
    int ys = cells_around((int32_t)row % cells[1], cells[1], y);
    int zs = cells_around((int32_t)row / cells[1], cells[2], z), count = 0;
    for (int k = 0; k < zs; k++)
        for (int j = 0; j < ys; j++)
            around[count++] = (int64_t)z[k] * cells[1] + y[j];
    return count;
}

static void add_run(surroundings *around, uint32_t begin, uint32_t end) {
    around->begin[around->runs] = begin;
    around->end[around->runs] = end;
    around->runs += begin < end;
    around->room += end - begin;
}

void hpc_bins_look_around(const bins *b, int64_t particle, surroundings *around) {
    const uint32_t key = ((const uint32_t *)b->key.data)[particle],
                   across = (uint32_t)b->grid.cells[0];
    if (key == around->key)
        return;
    around->key = key;
    around->runs = 0;
    around->room = MOST_LANES;
    const int64_t x = key % across;
    int64_t rows[9];
    for (int r = 0, count = hpc_bins_rows_around(b, key / across, rows); r < count; r++) {
        const uint32_t *start = (const uint32_t *)b->start.data + rows[r] * across;
        add_run(around, start[max64(x - 1, 0)], start[min64(x + 2, across)]);
        if (across > 2 && (x == 0 || x == across - 1))
            add_run(around, start[across - 1 - x], start[across - x]);
    }
}
