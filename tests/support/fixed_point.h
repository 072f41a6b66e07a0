/* The two references for particle_sim_set_pair_force. */
#ifndef TESTS_SUPPORT_FIXED_POINT_H
#define TESTS_SUPPORT_FIXED_POINT_H

#include "support/scenario.h"

/* The loop that defines its bits: the accelerations, and unless `virial` is NULL the virial. It
 * takes the units, the coefficients and the splines from the library. */
void defined_sums(const scenario *s, double *a, double *virial);

typedef struct textbook_totals {
    long double energy, virial, tensor[3][3];
} textbook_totals;

/* The forces by the formulas of the header, in long double. A table is the ordered sum's spline. */
textbook_totals textbook_sums(const scenario *s, double *forces);

#endif
