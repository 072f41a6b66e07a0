/* A force between the equally spaced values of a table. */
#ifndef HPC_SPACE_SPLINE_H
#define HPC_SPACE_SPLINE_H

#include "core/base.h"

/* A row serves one interval: the force's cubic in the fraction of the interval, and the potential
 * at the interval's start. The last row serves a distance that rounds up to the cutoff. */
enum {
    TABLE_ROW = 8,
    TABLE_POTENTIAL = 4,
    LONGEST_TABLE = 1 << 24
};

/* Fills `count` rows. */
void hpc_fit_spline(const double *forces, int64_t count, double spacing, double *rows);

#endif
