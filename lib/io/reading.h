/* What the readers of text share: from rows of values to a state, with notes on all that is
 * assumed. */
#ifndef HPC_IO_READING_H
#define HPC_IO_READING_H

#include "io/dictionary.h"
#include "io/layout.h"
#include "io/notes.h"

/* All zero is ready to be opened. */
typedef struct text_reading {
    lines file;
    notes notes;
    int dim;
    double origin[3], edges[3][3];
    hpc_boundary boundary[3];

    uint64_t given; /* a bit for each slot */
    loading particles;
    dictionary dictionary;
    species_names numbered; /* the names, where the file gives the numbers of species too */
    column_set dropped;     /* labels that have turned out not to be numbers */
    bool sorts_names;       /* numbers species alphabetically */
    bool has_elements;      /* and so velocities for G = 1 */
    term_words topology;
} text_reading;

typedef struct text_row {
    double value[SLOTS]; /* 0 where none is given; integers keep their bits */
    text name;
} text_row;

/* After the cell has been set, if there is one. Vectors that lie along their axes but for rounding
 * are made to, and a cell that cannot be used is an error of the present line. */
hpc_status hpc_reading_begin(text_reading *r, int dim, uint64_t given);

/* Sets a slot from its text. *mark gets the decimal mark of a number, or 0. */
hpc_status hpc_read_value(text_reading *r, text_row *row, slot s, text field, char *mark);

hpc_status hpc_add_row(text_reading *r, text_row *row);
hpc_status hpc_name_number(text_reading *r, int64_t species, text name);
/* For bonds, angles and dihedrals, rows as in state/topology.h. They are copied. */
hpc_status hpc_reading_take_topology(text_reading *r, int64_t *const *rows, const int64_t *counts);

hpc_status hpc_reading_finish(text_reading *r, sim_state *s);
void hpc_reading_free(text_reading *r);

/* For a file that has fewer frames than that. If `frame` counts from the end and exists, it opens
 * the file again and sets the frame's number from the start. */
hpc_status hpc_count_back(text_reading *r, int64_t frames, int64_t *frame);

HPC_INLINE bool gives(const text_reading *r, slot s) {
    return r->given >> s & 1;
}

HPC_INLINE uint64_t slots_from(slot first, int count) {
    return ((UINT64_C(1) << count) - 1) << first;
}

#endif
