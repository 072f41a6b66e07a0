#include "kepler/kepler.h"

#include <math.h>

conic hpc_conic_of(double mu, const double *x, const double *v) {
    const double r = sqrt(dot3(x, x) + LEAST_SQUARE), v2 = dot3(v, v);
    return (conic){mu, r, dot3(x, v), fma(r, v2, -mu), 2 * mu / r - v2};
}

/* The argument is quartered until the series serve, and then doubled back. */
static void find_functions(double beta, double s, double *g) {
    double z = beta * s * s, c2 = 0, c3 = 0;
    int quarterings = 0;
    for (; fabs(z) > 0.5 && quarterings < 512; quarterings++)
        z *= 0.25;
    for (int k = STUMPFF_TERMS - 1; k >= 2; k--)
        c2 = c2 * z + stumpff_2[k], c3 = c3 * z + stumpff_3[k];
    c2 = fma((c2 * z - 0.25 * REST_OF_A_SIXTH) + stumpff_2[1], z, 0.5);
    c3 = ((c3 * z + stumpff_3[1]) * z + REST_OF_A_SIXTH) + stumpff_3[0];
    for (; quarterings > 0; quarterings--) {
        const double c0 = fma(-z, c2, 1), c1 = fma(-z, c3, 1);
        c3 = 0.25 * fma(c0, c3, c2), c2 = 0.5 * c1 * c1, z *= 4;
    }
    g[2] = s * s * c2, g[3] = s * s * s * c3;
    g[0] = fma(-beta, g[2], 1), g[1] = fma(-beta, g[3], s);
}

/* Halley's method inside a bracket, which is halved whenever that method is slow. */
static void solve_forwards(const conic *k, double time, double *g) {
    double low = 0, high = k->beta > 0 ? 1.01 * FULL_TURN / sqrt(k->beta) : INFINITY,
           last_move = INFINITY;
    double s = fmin(time / k->r, k->beta < 0 ? 2 / sqrt(-k->beta) : 0.5 * high);
    for (int round = 0; round < 400; round++) {
        find_functions(k->beta, s, g);
        const double late = fma(k->zeta, g[3], fma(k->eta, g[2], fma(k->r, s, -time))),
                     r = k->r + k->eta * g[1] + k->zeta * g[2];
        if (fabs(late) <= 1e-11 * s * r && r < INFINITY) {
            for (int n = 3; n > 0; n--)
                g[n] -= g[n - 1] * (late / r);
            return;
        }
        *(late < 0 ? &low : &high) = s;
        if (!(high - low > 4e-16 * s))
            return;
        double move = -late * r / (r * r - 0.5 * late * (k->eta * g[0] + k->zeta * g[1]));
        if (!(s + move > low && s + move < high) || fabs(move) > 0.5 * last_move)
            move = (high < INFINITY ? 0.5 * (low + high) : 2 * s) - s;
        s += move, last_move = fabs(move);
    }
}

void hpc_solve_kepler(const conic *k, double time, double *g) {
    const double period = k->beta > 0 ? FULL_TURN * k->mu / (k->beta * sqrt(k->beta)) : INFINITY;
    time = fabs(time) > period ? fmod(time, period) : time;
    const double sign = time < 0 ? -1 : 1;
    solve_forwards(&(conic){k->mu, k->r, sign * k->eta, k->zeta, k->beta}, fabs(time), g);
    g[1] *= sign, g[3] *= sign;
}

void hpc_kepler_drift(double mu, double time, double *x, double *v) {
    const conic k = hpc_conic_of(mu, x, v);
    double g[4];
    hpc_solve_kepler(&k, time, g);
    const double r = k.r + k.eta * g[1] + k.zeta * g[2], pull = -mu / k.r,
                 along_v = k.r * g[1] + k.eta * g[2];
    for (int c = 0; c < 3; c++) {
        const double old = x[c];
        x[c] += pull * g[2] * old + along_v * v[c];
        v[c] += (pull * g[1] * old - mu * g[2] * v[c]) / r;
    }
}

apsides hpc_apsides_of(double mu, const double *x, const double *v) {
    double h[3];
    cross3(x, v, h);
    const double p = dot3(h, h) / mu, per_a = hpc_conic_of(mu, x, v).beta / mu,
                 e = sqrt(fmax(1 - p * per_a, 0));
    return (apsides){p / (1 + e), per_a > 0 ? (1 + e) / per_a : INFINITY};
}
