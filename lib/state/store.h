/* The particles that one process holds, a column for each property, in any order. */
#ifndef HPC_STATE_STORE_H
#define HPC_STATE_STORE_H

#include "core/memory.h"
#include "core/thread_count.h"
#include "state/columns.h"

#define MOST_PARTICLES (INT64_C(1) << 30)

/* Columns are padded with zeros to ROW_GROUP. In those that are ON_GHOSTS the ghosts follow the
 * padding, and one spare row follows them. All zero but `dim` is empty. */
typedef struct store {
    int dim;
    int64_t count, ghosts;
    bool in_order; /* numbers ascend by one from row to row */
    bool present[COLUMNS];
    column_set also_on_ghosts; /* for the terms */
    double fallback[COLUMNS];  /* every value of a column that is absent */
    buffer data[COLUMNS];
    buffer spare; /* for rearranging scalars */
} store;

/* NULL if the column is absent. */
HPC_INLINE double *store_column(const store *s, column c) {
    return s->present[c] ? (double *)s->data[c].data : NULL;
}

HPC_INLINE int64_t *store_integers(const store *s, column c) {
    return s->present[c] ? (int64_t *)s->data[c].data : NULL;
}

HPC_INLINE int64_t *store_ids(const store *s) {
    return (int64_t *)s->data[COLUMN_ID].data;
}

HPC_INLINE size_t row_size(const store *s, column c) {
    return (size_t)column_width(s->dim, c) * sizeof(double);
}

HPC_INLINE column_set present_columns(const store *s) {
    column_set present = 0;
    for (column c = 0; c < COLUMNS; c++)
        present |= (column_set)s->present[c] << c;
    return present;
}

HPC_INLINE column_set halo_columns(const store *s) {
    return present_columns(s) & (columns_with(ON_GHOSTS) | s->also_on_ghosts);
}

/* Of those available, the threads for a pass that does little to each particle. */
HPC_INLINE int copying_threads(const store *s, int available) {
    return threads_for((double)s->count, 16384, available);
}

/* Where the values are that the caller would get. */
HPC_INLINE column as_given(const store *s, column c) {
    return c == COLUMN_POSITION && s->present[COLUMN_GIVEN] ? COLUMN_GIVEN : c;
}

/* Those that return bool are false, with the contents unchanged, if there is no memory. */

/* Makes room in a column, present or not, for `count` particles and their ghosts. */
bool hpc_store_reserve(store *s, column c, int64_t count, int64_t ghosts);

/* Makes a column present, with its fallback as every value, unless it is present already. */
bool hpc_store_add_column(store *s, column c);
void hpc_store_clear_padding(store *s);

/* A record is one row of each column in a set, as stored. */
int64_t hpc_record_width(const store *s, column_set columns);
void hpc_copy_record(const store *s, column_set columns, int64_t row, double *record,
                     bool to_record);

/* Rows that are to go have been given negative numbers. If this is one, the last that stays takes
 * its place. */
void hpc_store_fill_gap(store *s, int64_t row);

/* Row i becomes the old row order[i]. Ghosts are dropped. `spare_rows` changes places with the
 * buffers of the vectors, and its contents are lost. */
bool hpc_store_permute(store *s, const uint32_t *order, buffer *spare_rows, int parts);

/* For numbers that run without gaps from `first`. */
bool hpc_store_sort_by_number(store *s, int64_t first, buffer *spare_rows, int parts);

/* Writes the places of the numbers that are here. */
void hpc_invert_numbers(const store *s, uint32_t *row_of_number, int parts);

void hpc_store_free(store *s);

#endif
