/* Motion on a conic, in universal variables (Danby 1992; Rein and Tamayo 2015).
 *
 * The anomaly s grows as dt / r. With beta = 2 mu / r - v^2, the functions G_n = s^n c_n(beta s^2)
 * serve ellipses and hyperbolas alike, and the time is r s + eta G_2 + zeta G_3. Only correctly
 * rounded operations are used. */
#ifndef HPC_KEPLER_KEPLER_H
#define HPC_KEPLER_KEPLER_H

#include "space/space.h"

#include <math.h>

/* eta is x.v, and zeta is r v^2 - mu. */
typedef struct conic {
    double mu, r, eta, zeta, beta;
} conic;

conic hpc_conic_of(double mu, const double *x, const double *v);

/* G_0 to G_3 after that time, for any conic and any time. */
void hpc_solve_kepler(const conic *k, double time, double *g);

void hpc_kepler_drift(double mu, double time, double *x, double *v);

/* The far one is infinite unless the orbit is bound. */
typedef struct apsides {
    double near, far;
} apsides;

apsides hpc_apsides_of(double mu, const double *x, const double *v);

#define FULL_TURN 6.283185307179586

/* The series of Stumpff's c_2 and c_3. Neither 1/24 nor 1/6 is a double, and without their rests
 * the energy would drift steadily. */
enum {
    STUMPFF_TERMS = 9
};
static const double stumpff_2[STUMPFF_TERMS] = {1.0 / 2,
                                                -1.0 / 24,
                                                1.0 / 720,
                                                -1.0 / 40320,
                                                1.0 / 3628800,
                                                -1.0 / 479001600,
                                                1 / 87178291200.0,
                                                -1 / 20922789888000.0,
                                                1 / 6402373705728000.0},
                    stumpff_3[STUMPFF_TERMS] = {1.0 / 6,
                                                -1.0 / 120,
                                                1.0 / 5040,
                                                -1.0 / 362880,
                                                1.0 / 39916800,
                                                -1 / 6227020800.0,
                                                1 / 1307674368000.0,
                                                -1 / 355687428096000.0,
                                                1 / 121645100408832000.0};
#define REST_OF_A_SIXTH (0x1p-55 / 3)

/* Added to the square of a distance, it makes the pull between coincident bodies 0 and not NaN. */
#define LEAST_SQUARE 1e-150

#endif
