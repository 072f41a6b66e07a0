/* The plain loops that every back end is compared with. They share no code with the library, but
 * for the spline of a table. */
#ifndef TESTS_SUPPORT_ALL_PAIRS_H
#define TESTS_SUPPORT_ALL_PAIRS_H

#include "support/scenario.h"

/* d = x[j] - x[i], by the nearest image. Returns r^2. */
double plain_separation(const scenario *s, int64_t i, int64_t j, double *d);

/* For short-range forces, and for none. */
void plain_accelerations(const scenario *s, double *a);
void plain_steps(scenario *s, int64_t steps);

/* Steps both, and compares their bits. */
void assert_follows_plain_loop(particle_sim *sim, scenario *s, int64_t steps);

typedef struct exact_pull {
    long double a[3], magnitudes, potential, potential_magnitudes, virial;
    int64_t overlaps;
} exact_pull;

/* Gravity at body i, or with i < 0 at `point`, in long double. */
exact_pull exact_gravity(const scenario *s, int64_t i, const double *point);

/* The error of an acceleration over the sum of its terms' magnitudes. */
double gravity_error(const exact_pull *exact, int dim, const double *a);

#endif
