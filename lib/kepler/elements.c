#include "kepler/elements.h"
#include "kepler/kepler.h"
#include "simd/elementary.h"

#include <float.h>
#include <math.h>

#define REST_OF_A_TURN 2.4492935982947064e-16

/* From -pi to pi. */
static double reduced(double angle) {
    const double rest = remainder(angle, FULL_TURN);
    return fabs(angle) > 1e15 ? rest : rest - (angle - rest) / FULL_TURN * REST_OF_A_TURN;
}

/* For z from -1 to 1. */
static double stumpff(const double *series, double z) {
    double sum = 0;
    for (int k = STUMPFF_TERMS - 1; k >= 0; k--)
        sum = sum * z + series[k];
    return sum;
}

/* Turns the components `one` and `other` of both vectors. */
static void turn(double angle, int one, int other, double *x, double *v) {
    const double quarters = nearbyint(reduced(angle) / (FULL_TURN / 4)),
                 rest = reduced(angle) - quarters * (FULL_TURN / 4), z = rest * rest;
    const double s = rest - rest * z * stumpff(stumpff_3, z), c = 1 - z * stumpff(stumpff_2, z),
                 round[] = {s, c, -s, -c};
    const double sine = round[(int)quarters & 3], cosine = round[((int)quarters + 1) & 3];
    for (double *row = x; row; row = row == x ? v : NULL) {
        const double old = row[one];
        row[one] = cosine * old - sine * row[other], row[other] = sine * old + cosine * row[other];
    }
}

static bool is_finite(const double *values, int count) {
    while (count > 0 && isfinite(values[count - 1]))
        count--;
    return count == 0;
}

/* It starts at periapsis, where beta is known far better than the state would give it. */
const char *hpc_orbit_to_state(double gm, const double *elements, double *x, double *v) {
    const double a = elements[ELEMENT_AXIS], e = elements[ELEMENT_ECCENTRICITY], near = a * (1 - e);
    if (!(gm > 0 && gm < INFINITY) || !is_finite(elements, ORBITAL_ELEMENTS))
        return "gm must be above 0, and every number finite";
    if (!(e >= 0 && near > 0))
        return "an ellipse needs a > 0 and e from 0 to below 1, and a hyperbola a < 0 and e > 1";
    const double anomaly = a > 0 ? reduced(elements[ELEMENT_ANOMALY]) : elements[ELEMENT_ANOMALY],
                 h = sqrt(gm * near * (1 + e));
    double g[4];
    hpc_solve_kepler(&(conic){gm, near, 0, gm * e, gm / a}, anomaly * fabs(a) * sqrt(fabs(a) / gm),
                     g);
    const double r = near + gm * e * g[2];
    x[0] = near - gm * g[2], x[1] = h * g[1], x[2] = 0;
    v[0] = -gm * g[1] / r, v[1] = h * (1 - gm / a * g[2]) / r, v[2] = 0;
    turn(elements[ELEMENT_PERIAPSIS], 0, 1, x, v);
    turn(elements[ELEMENT_INCLINATION], 1, 2, x, v);
    turn(elements[ELEMENT_NODE], 0, 1, x, v);
    return is_finite(x, 3) && is_finite(v, 3) ? NULL : "the orbit is out of the range of a double";
}

static double angle_of(double y, double x) {
    return y == 0 && x == 0 ? 0 : copysign(portable_angle(fabs(y), x), y);
}

static double within_a_turn(double angle) {
    const double rest = reduced(angle);
    return rest >= 0 ? rest + 0 : rest + FULL_TURN < FULL_TURN ? rest + FULL_TURN : 0;
}

/* Returns the angle from the node to the body. A radial orbit gets any plane that it lies in. */
static double find_plane(const double *x, const double *momentum, double *elements) {
    double h[3], ahead[3];
    copy_row(h, momentum, 3);
    if (dot3(h, h) == 0)
        cross3(x, x[0] == 0 && x[1] == 0 ? (double[]){1, 0, 0} : (double[]){-x[1], x[0], 0}, h);
    const double tilt = sqrt(h[0] * h[0] + h[1] * h[1]);
    const bool is_flat = tilt <= 1e-15 * fabs(h[2]);
    const double node[] = {is_flat ? 1 : -h[1] / tilt, is_flat ? 0 : h[0] / tilt, 0};
    elements[ELEMENT_INCLINATION] = angle_of(tilt, h[2]);
    elements[ELEMENT_NODE] = within_a_turn(angle_of(node[1], node[0]));
    cross3(h, node, ahead);
    return angle_of(dot3(x, ahead) / sqrt(dot3(h, h)), dot3(x, node));
}

/* Near a parabola a (1 - e) keeps few digits. Close to the centre it is the periapsis that fixes
 * the state, so a then follows from it and the rounded e. p is the semi-latus rectum. */
static void find_shape(const conic *k, double p, double *a, double *e) {
    const double per_a = k->beta / k->mu, e_cos = k->zeta / k->mu;
    *e = sqrt(per_a > 0 && p * per_a > 0.5 ? e_cos * e_cos + k->eta * k->eta * per_a / k->mu
                                           : 1 - p * per_a);
    *e = *e != 1 ? *e : per_a >= 0 ? 1 - DBL_EPSILON / 2 : 1 + DBL_EPSILON;
    *a = per_a == 0 || (fabs(*e - 1) < 0.01 && fabs(k->r * per_a) < sqrt(p / k->r))
             ? p / ((1 - *e) * (1 + *e))
             : 1 / per_a;
}

static double inverse_sinh(double s) {
    if (fabs(s) > 0.5)
        return copysign(portable_log(fabs(s) + sqrt(s * s + 1)), s);
    double angle = s;
    for (int round = 0; round < 5; round++) {
        const double z = -angle * angle;
        angle -= (angle - s - angle * z * stumpff(stumpff_3, z)) / (1 - z * stumpff(stumpff_2, z));
    }
    return angle;
}

/* Returns the true anomaly. It comes from the eccentric one, so that their errors cancel in a
 * nearly circular orbit. */
static double find_anomaly(const conic *k, double h, double a, double e, double *mean) {
    const double e_sin = k->eta / sqrt(k->mu * fabs(a)),
                 angle = a > 0 ? angle_of(e_sin, 1 - k->r / a) : inverse_sinh(e_sin / e),
                 z = copysign(angle * angle, a);
    *mean = fabs(z) < 1 ? fabs(1 - e) * angle + e * angle * fabs(z) * stumpff(stumpff_3, z)
            : a > 0     ? angle - e_sin
                        : e_sin - angle;
    return e < 0.5 ? angle + 2 * angle_of(e_sin, sqrt(1 - e * e) + k->r / a)
                   : angle_of(h * k->eta, h * h - k->mu * k->r);
}

const char *hpc_state_to_orbit(double gm, const double *x, const double *v, double *elements) {
    double h[3], a = 0, e = 0, mean = 0;
    if (!(gm > 0 && gm < INFINITY) || !is_finite(x, 3) || !is_finite(v, 3))
        return "gm must be above 0, and every number finite";
    if (dot3(x, x) < 1e20 * LEAST_SQUARE)
        return "the body lies at the centre of attraction";
    const conic k = hpc_conic_of(gm, x, v);
    cross3(x, v, h);
    find_shape(&k, dot3(h, h) / gm, &a, &e);
    const double from_node = find_plane(x, h, elements),
                 from_periapsis = find_anomaly(&k, sqrt(dot3(h, h)), a, e, &mean);
    const bool is_circular = e < 4 * DBL_EPSILON;
    elements[ELEMENT_AXIS] = a, elements[ELEMENT_ECCENTRICITY] = e;
    elements[ELEMENT_PERIAPSIS] = is_circular ? 0 : within_a_turn(from_node - from_periapsis);
    elements[ELEMENT_ANOMALY] = e > 0.99 ? mean : within_a_turn(is_circular ? from_node : mean);
    return is_finite(elements, ORBITAL_ELEMENTS) ? NULL
                                                 : "the orbit is out of the range of a double";
}
