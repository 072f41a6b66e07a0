/* The particles that one process holds, a column for each property, in any order. */
#ifndef HPC_CORE_STORE_H
#define HPC_CORE_STORE_H

#include "core/memory.h"
#include "core/space.h"

/* Those from mass to drag are absent while all particles have the same default. */
typedef enum column {
    COLUMN_POSITION,
    COLUMN_VELOCITY,
    COLUMN_MASS,
    COLUMN_EXTERNAL,
    COLUMN_RADIUS,
    COLUMN_DRAG,
    COLUMN_GIVEN, /* positions as they were set, if some had to be wrapped and no step has followed
                   */
    COLUMN_ID,    /* particle numbers, as int64_t */
    COLUMNS
} column;

#define MOST_PARTICLES (INT64_C(1) << 30)

/* Columns are padded with zeros to ROW_GROUP. Ghosts, which have only positions and numbers, follow
 * the padding, and one spare row follows them. All zero but `dim` is empty. */
typedef struct store {
    int dim;
    int64_t count, ghosts;
    bool in_order; /* numbers ascend by one from row to row */
    bool present[COLUMNS];
    buffer data[COLUMNS];
    buffer spare[2]; /* one for vectors and one for scalars; their contents do not last */
} store;

HPC_INLINE bool is_vector(column c) {
    return c == COLUMN_POSITION || c == COLUMN_VELOCITY || c == COLUMN_EXTERNAL ||
           c == COLUMN_GIVEN;
}

/* The values of a particle in a column, and the doubles that they take up there. */
HPC_INLINE int64_t column_values(int dim, column c) {
    return is_vector(c) ? dim : 1;
}

HPC_INLINE int64_t column_width(int dim, column c) {
    return is_vector(c) ? row_width(dim) : 1;
}

/* NULL if the column is absent. */
HPC_INLINE double *store_column(const store *s, column c) {
    return s->present[c] ? (double *)s->data[c].data : NULL;
}

HPC_INLINE int64_t *store_ids(const store *s) {
    return (int64_t *)s->data[COLUMN_ID].data;
}

/* Those that return bool are false, with the contents unchanged, if there is no memory. */

/* Makes room in a column, present or not, for `count` particles and their ghosts. */
bool hpc_store_reserve(store *s, column c, int64_t count, int64_t ghosts);

/* Makes a column present, with each value set to `value`. */
bool hpc_store_fill(store *s, column c, double value);
void hpc_store_clear_padding(store *s);

/* Row i becomes the old row order[i]. Ghosts are dropped. */
bool hpc_store_permute(store *s, const uint32_t *order, int parts);

/* For numbers that run without gaps from `first`. */
bool hpc_store_sort_by_number(store *s, int64_t first, int parts);

void hpc_store_free(store *s);

#endif
