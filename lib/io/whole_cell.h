/* A cell with three edges, as files have them, whatever the boundaries and the dimensions. */
#ifndef HPC_IO_WHOLE_CELL_H
#define HPC_IO_WHOLE_CELL_H

#include "state/state.h"

typedef struct whole_cell {
    double origin[3], edges[3][3];
    double reciprocal[3][3]; /* row k gives the fraction of edge k in a vector */
    hpc_boundary boundary[3];
} whole_cell;

/* An open axis gets an edge of length 1, at right angles to all others. */
whole_cell hpc_whole_cell(const settings *s, int dim);

/* After the edges have been changed. */
void hpc_invert_cell(whole_cell *cell);

/* The whole periodic edges that make up what wraps have taken off a position. */
void hpc_count_images(const whole_cell *cell, const double *wraps, double *image);

#endif
