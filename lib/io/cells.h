/* Splitting a row of a table into cells. */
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

/* Cells lose their quotes and the blanks round them. A # on its own begins a comment, but within a
 * cell that is not a number only if `ends_words`. */
void hpc_split_cells(text line, char separator, bool ends_words, cells *row);

#endif
