/* What the columns of a text file mean, and how one row becomes a record. */
#ifndef HPC_IO_LAYOUT_H
#define HPC_IO_LAYOUT_H

#include "io/lines.h"
#include "io/records.h"

/* The values that a row can give. */
typedef enum slot {
    SLOT_X,
    SLOT_Y,
    SLOT_Z,
    SLOT_VX,
    SLOT_VY,
    SLOT_VZ,
    SLOT_MASS,
    SLOT_FX,
    SLOT_FY,
    SLOT_FZ,
    SLOT_RADIUS,
    SLOT_DRAG,
    SLOT_PX,
    SLOT_PY,
    SLOT_PZ,
    SLOTS,
    SLOT_SKIPPED = SLOTS
} slot;

enum {
    MOST_FIELDS = 1024
};

typedef struct layout {
    int fields;
    uint8_t slot_of[MOST_FIELDS];
    unsigned given; /* a bit for each slot */
} layout;

HPC_INLINE bool has_slot(const layout *l, slot s) {
    return l->given >> s & 1;
}

const char *hpc_slot_name(slot s);

/* Sets up `particles` for the slots that are given. */
void hpc_layout_begin(const layout *l, int dim, loading *particles);

/* `values` is indexed by slot, and is 0 where none is given. */
hpc_status hpc_layout_add_row(const layout *l, const lines *file, double *values,
                              loading *particles);

#endif
