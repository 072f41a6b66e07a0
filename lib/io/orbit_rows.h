/* Rows of a table that give orbital elements. The first is the primary, and has none. */
#ifndef HPC_IO_ORBIT_ROWS_H
#define HPC_IO_ORBIT_ROWS_H

#include "io/headings.h"
#include "io/reading.h"

/* Turns the elements into a position and a velocity about the primary, for G = 1. */
hpc_status hpc_place_orbit(text_reading *r, const column_names *names, text_row *row);

#endif
