/* What the columns of a text file mean, and how one row becomes a record. */
#ifndef HPC_IO_LAYOUT_H
#define HPC_IO_LAYOUT_H

#include "io/lines.h"
#include "io/records.h"

/* A value that a row can give: three for each column that text can hold, and the momenta. */
typedef int slot;

enum {
    TEXT_COLUMNS = 16,
    SLOT_X = 3 * COLUMN_POSITION,
    SLOT_Z = SLOT_X + 2,
    SLOT_VX = 3 * COLUMN_VELOCITY,
    SLOT_MASS = 3 * COLUMN_MASS,
    SLOT_PX = 3 * TEXT_COLUMNS,
    SLOTS = SLOT_PX + 3,
    SLOT_SKIPPED = SLOTS
};

HPC_INLINE bool is_in_text(column c) {
    return c < (column)min64(COLUMNS, TEXT_COLUMNS) && column_specs[c].heading[0];
}

enum {
    MOST_FIELDS = 1024
};

typedef struct layout {
    int fields;
    uint8_t slot_of[MOST_FIELDS];
    uint64_t given; /* a bit for each slot */
} layout;

HPC_INLINE bool has_slot(const layout *l, slot s) {
    return l->given >> s & 1;
}

/* A vector's heading ends in x, and its other components' in y and z. */
typedef struct slot_name {
    char text[24];
} slot_name;

slot_name hpc_slot_name(slot s);

/* Sets up `particles` for the slots that are given. */
void hpc_layout_begin(const layout *l, int dim, loading *particles);

/* `values` is indexed by slot, and is 0 where none is given. */
hpc_status hpc_layout_add_row(const layout *l, const lines *file, double *values,
                              loading *particles);

#endif
