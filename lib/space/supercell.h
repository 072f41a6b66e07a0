/* Copies of a periodic cell that together are at least two ranges wide, so that the nearest image
 * is the only one in range. */
#ifndef HPC_SPACE_SUPERCELL_H
#define HPC_SPACE_SUPERCELL_H

#include "space/space.h"

typedef struct supercell {
    double copies[3], edge[3][3]; /* along each edge of the cell, or of its reduced form */
    double widths;                /* the product of the periodic ones, each in twice the range */
    int periodic;
} supercell;

supercell hpc_supercell_for(int dim, const box *b, double range);

HPC_INLINE double copies_in(const supercell *s) {
    return s->copies[0] * s->copies[1] * s->copies[2];
}

#endif
