/* Sources that are more than points: an oblate or relativistic primary, and a tight pair averaged
 * over its orbit. */
#ifndef HPC_HERMITE_FIGURES_H
#define HPC_HERMITE_FIGURES_H

#include "hermite/orbits.h"

typedef struct figure {
    int64_t slot;
    double moment[3][3]; /* the second moment of a unit of its mass, without the trace */
    double relativity;   /* as in primary_law */
    double range2;       /* it is a point to all that are further away */
} figure;

/* For a unit of gm. */
double hpc_figure_potential(const figure *f, const double *d);

/* Adds to o->pulls what figures do to these bodies, and what their own figures get back. */
void hpc_add_figure_pulls(const orbits *o, const figure *figures, int64_t figure_count,
                          const uint32_t *slots, int64_t count, bool stepped);

#endif
