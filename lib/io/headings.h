/* Recognising the names of columns, and their units. */
#ifndef HPC_IO_HEADINGS_H
#define HPC_IO_HEADINGS_H

#include "io/cells.h"
#include "io/notes.h"

typedef struct unit {
    char text[24];
} unit;

typedef struct column_names {
    layout columns;
    int recognised;      /* of those that hold real numbers */
    layout without_gaps; /* the same, less the columns that have no heading */
    bool has_elements;   /* of orbits, in the slots of the position and the velocity */
    unit unit_of[SLOTS];
    name_list unknown, left_out; /* the second has the first too */
    char problem[200];           /* empty if the layout is usable */
} column_names;

/* Splits the line in the way that gives the most known names. `row` is scratch. */
void hpc_name_columns(text line, cells *row, column_names *names);

/* SLOT_SKIPPED if it is not known. */
slot hpc_slot_named(text heading);

/* Takes the units from a row under the header. False if it is no row of units. */
bool hpc_take_units(const cells *row, column_names *names);

/* Lengths in different units are an error, and a velocity's gets a note. */
hpc_status hpc_check_units(const lines *file, const column_names *names, notes *n);

#endif
