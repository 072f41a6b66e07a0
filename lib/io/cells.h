/* Splitting a row of a table into cells, and recognising the names of columns. */
#ifndef HPC_IO_CELLS_H
#define HPC_IO_CELLS_H

#include "io/layout.h"

/* In the order in which they are tried. A space stands for any run of blanks. */
#define SEPARATORS ";\t,| "

typedef struct cells {
    int count; /* without empty ones at the end; over MOST_FIELDS if there are too many */
    bool quote_left_open;
    text cell[MOST_FIELDS];
} cells;

/* Cells lose their quotes and the blanks round them. A # on its own begins a comment. */
void hpc_split_cells(text line, char separator, cells *row);

typedef struct column_names {
    layout columns;
    int recognised;
    char problem[200]; /* empty if the layout is usable */
} column_names;

/* Splits the line in the way that gives the most known names. `row` is scratch. */
void hpc_name_columns(text line, cells *row, column_names *names);

#endif
