/* What the columns of a text file mean. */
#ifndef HPC_IO_LAYOUT_H
#define HPC_IO_LAYOUT_H

#include "io/lines.h"
#include "io/records.h"

/* A value that a row can give: three for each column that text can hold, and a few more. */
typedef int slot;

enum {
    TEXT_COLUMNS = 16,
    SLOT_X = 3 * COLUMN_POSITION,
    SLOT_Z = SLOT_X + 2,
    SLOT_VX = 3 * COLUMN_VELOCITY,
    SLOT_MASS = 3 * COLUMN_MASS,
    SLOT_FX = 3 * COLUMN_EXTERNAL,
    SLOT_RADIUS = 3 * COLUMN_RADIUS,
    SLOT_SPECIES = 3 * COLUMN_SPECIES,
    SLOT_TAG = 3 * COLUMN_TAG,
    SLOT_MOLECULE = 3 * COLUMN_MOLECULE,
    SLOT_CHARGE = 3 * COLUMN_CHARGE,
    SLOT_HELD = 3 * COLUMN_HELD,
    SLOT_SPIN = 3 * COLUMN_SPIN,
    SLOT_IMAGE = 3 * COLUMN_WRAPS, /* how many edges have been taken off the position */
    SLOT_PX = 3 * TEXT_COLUMNS,
    SLOT_ASE_MASS = SLOT_PX + 3, /* beside another column of masses */
    SLOT_NAME,
    SLOTS,
    SLOT_SKIPPED = SLOTS
};

#define CHECK_IN_TEXT(name, field, plural, tag, heading, ...)                                      \
    _Static_assert(sizeof(heading) == 1 || (int)COLUMN_##name < TEXT_COLUMNS,                      \
                   "text has no slot for " #name);
EACH_COLUMN(CHECK_IN_TEXT)

HPC_INLINE bool is_in_text(column c) {
    return column_specs[c].heading[0];
}

/* The slot of a column's first value, counted from the column's own first. */
HPC_INLINE int first_component(int dim, column c) {
    return dim == 2 && column_has(c, AXIAL) ? 2 : 0;
}

HPC_INLINE bool is_label(slot s) {
    return s == SLOT_TAG || s == SLOT_MOLECULE || s == SLOT_CHARGE || s == SLOT_HELD;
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

HPC_INLINE void add_field(layout *l, slot s) {
    l->slot_of[l->fields++] = (uint8_t)s;
    l->given |= s < SLOTS ? UINT64_C(1) << s : 0;
}

/* The field that gave a slot is skipped from now on. */
HPC_INLINE void drop_slot(layout *l, slot s) {
    for (int k = 0; k < l->fields; k++)
        l->slot_of[k] = l->slot_of[k] == s ? (uint8_t)SLOT_SKIPPED : l->slot_of[k];
    l->given &= ~(UINT64_C(1) << s);
}

/* A vector's heading ends in x, and its other components' in y and z. */
typedef struct slot_name {
    char text[24];
} slot_name;

slot_name hpc_slot_name(slot s);

#endif
