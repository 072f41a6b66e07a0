#include "state/store.h"

#include "core/team.h"

#include <stdlib.h>
#include <string.h>

static int64_t rows_for(int64_t count, int64_t ghosts) {
    return padded_rows(count) + padded_rows(ghosts + 1);
}

bool hpc_store_reserve(store *s, column c, int64_t count, int64_t ghosts) {
    buffer *data = &s->data[c];
    size_t kept = s->present[c] ? (size_t)padded_rows(s->count) * row_size(s, c) : 0;
    if (data->data && (size_t)rows_for(count, ghosts) * row_size(s, c) <= data->bytes)
        return true;
    buffer larger = {0};
    if (!hpc_buffer_reserve(&larger, rows_for(max64(count, s->count), ghosts), row_size(s, c)))
        return false;
    if (data->data)
        memcpy(larger.data, data->data, kept);
    free(data->data);
    *data = larger;
    return true;
}

static void clear_padding(store *s, column c) {
    memset((char *)s->data[c].data + (size_t)s->count * row_size(s, c), 0,
           (size_t)(padded_rows(s->count) - s->count) * row_size(s, c));
}

void hpc_store_clear_padding(store *s) {
    for (column c = 0; c < COLUMNS; c++)
        if (s->present[c])
            clear_padding(s, c);
}

bool hpc_store_add_column(store *s, column c) {
    if (s->present[c])
        return true;
    if (!hpc_store_reserve(s, c, s->count, 0))
        return false;
    double *values = s->data[c].data;
    for (int64_t i = 0; i < s->count * column_width(s->dim, c); i++)
        copy_row(values + i, &s->fallback[c], 1);
    s->present[c] = true;
    clear_padding(s, c);
    return true;
}

int64_t hpc_record_width(const store *s, column_set columns) {
    int64_t width = 0;
    for (column c = 0; c < COLUMNS; c++)
        width += columns >> c & 1 ? column_width(s->dim, c) : 0;
    return width;
}

void hpc_copy_record(const store *s, column_set columns, int64_t row, double *record,
                     bool to_record) {
    for (; columns != 0; columns &= columns - 1) {
        const column c = (column)__builtin_ctz(columns);
        const int64_t width = column_width(s->dim, c);
        double *values = store_column(s, c) + row * width;
        copy_row(to_record ? record : values, to_record ? values : record, width);
        record += width;
    }
}

void hpc_store_fill_gap(store *s, int64_t row) {
    const int64_t *id = store_ids(s);
    double record[COLUMNS * WIDEST_ROW];
    if (row >= s->count || id[row] >= 0)
        return;
    while (s->count > row && id[s->count - 1] < 0)
        s->count--;
    if (row < s->count) {
        hpc_copy_record(s, present_columns(s), --s->count, record, true);
        hpc_copy_record(s, present_columns(s), row, record, false);
    }
    s->in_order = false;
}

/* One column of vectors and one of scalars at a time; COLUMNS stands for none. */
typedef struct permutation {
    store *store;
    const uint32_t *order;
    int parts;
    column moving[2];
    buffer *spare[2];
} permutation;

HPC_INLINE void permute_rows(double *restrict to, const double *restrict from,
                             const uint32_t *order, int64_t first, int64_t end, int64_t width) {
    for (int64_t i = first; i < end; i++)
        copy_row(to + i * width, from + order[i] * width, width);
}

static void permute_part(void *context, int part) {
    enum {
        BLOCK = 2048
    };
    const permutation *p = context;
    const store *s = p->store;
    const int64_t end = share_start(s->count, part + 1, p->parts);
    for (int64_t first = share_start(s->count, part, p->parts); first < end; first += BLOCK) {
        const int64_t last = min64(end, first + BLOCK);
        if (p->moving[0] < COLUMNS && s->dim == 2)
            permute_rows(p->spare[0]->data, s->data[p->moving[0]].data, p->order, first, last, 2);
        else if (p->moving[0] < COLUMNS)
            permute_rows(p->spare[0]->data, s->data[p->moving[0]].data, p->order, first, last,
                         WIDEST_ROW);
        if (p->moving[1] < COLUMNS)
            permute_rows(p->spare[1]->data, s->data[p->moving[1]].data, p->order, first, last, 1);
    }
}

static column next_column(const store *s, int from, bool vector) {
    while (from < COLUMNS && !(s->present[from] && has_components(s->dim, (column)from) == vector))
        from++;
    return (column)min64(from, COLUMNS);
}

bool hpc_store_permute(store *s, const uint32_t *order, buffer *spare_rows, int parts) {
    /* Buffers change places, so each must be large enough for any of them. */
    const int64_t rows = rows_for(s->count, 0);
    if (!hpc_buffer_reserve(spare_rows, rows, row_size(s, COLUMN_POSITION)) ||
        !hpc_buffer_reserve(&s->spare, rows, sizeof(double)))
        return false;
    permutation p = {s,
                     order,
                     parts,
                     {next_column(s, 0, true), next_column(s, 0, false)},
                     {spare_rows, &s->spare}};
    while (p.moving[0] < COLUMNS || p.moving[1] < COLUMNS) {
        hpc_for_parts(parts, permute_part, &p);
        for (int k = 0; k < 2; k++) {
            if (p.moving[k] == COLUMNS)
                continue;
            buffer old = s->data[p.moving[k]];
            s->data[p.moving[k]] = *p.spare[k];
            *p.spare[k] = old;
            p.moving[k] = next_column(s, (int)p.moving[k] + 1, k == 0);
        }
    }
    s->ghosts = 0;
    s->in_order = false;
    hpc_store_clear_padding(s);
    return true;
}

bool hpc_store_sort_by_number(store *s, int64_t first, buffer *spare_rows, int parts) {
    if (s->in_order)
        return true;
    uint32_t *order = hpc_allocate(s->count, sizeof *order);
    if (!order)
        return false;
    for (int64_t row = 0; row < s->count; row++)
        order[store_ids(s)[row] - first] = (uint32_t)row;
    s->in_order = hpc_store_permute(s, order, spare_rows, parts);
    free(order);
    return s->in_order;
}

typedef struct inversion {
    const store *store;
    uint32_t *row_of_number;
    int parts;
} inversion;

static void invert_part(void *context, int part) {
    const inversion job = *(const inversion *)context;
    const int64_t *id = store_ids(job.store),
                  end = share_start(job.store->count, part + 1, job.parts);
    for (int64_t row = share_start(job.store->count, part, job.parts); row < end; row++)
        job.row_of_number[id[row]] = (uint32_t)row;
}

void hpc_invert_numbers(const store *s, uint32_t *row_of_number, int parts) {
    hpc_for_parts(parts, invert_part, &(inversion){s, row_of_number, parts});
}

void hpc_store_free(store *s) {
    for (column c = 0; c < COLUMNS; c++)
        hpc_buffer_free(&s->data[c]);
    hpc_buffer_free(&s->spare);
}
