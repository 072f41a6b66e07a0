/* Kepler drifts for several vectors of bodies at once. The bits of a lane depend on that lane
 * alone. */
#ifndef HPC_KEPLER_LANES_H
#define HPC_KEPLER_LANES_H

#include "kepler/kepler.h"
#include "simd/vec.h"

enum {
    MOST_DRIFTING = 8
};

typedef struct moving_lanes {
    vec x[3], v[3];
} moving_lanes;

typedef struct conic_lanes {
    vec mu, r, per_r, eta, zeta, beta, s, g[4];
} conic_lanes;

HPC_INLINE vec fused_dot(const vec *a, const vec *b) {
    return vec_fma(a[2], b[2], vec_fma(a[1], b[1], a[0] * b[0]));
}

HPC_INLINE vec square_of(const vec *d) {
    return vec_fma(d[2], d[2], vec_fma(d[1], d[1], vec_fma(d[0], d[0], vec_set(LEAST_SQUARE))));
}

HPC_INLINE vec linear_in(vec z, double first, double second) {
    return vec_fma(z, vec_set(second), vec_set(first));
}

/* Polynomials go by Estrin's scheme, whose chains are short. */
HPC_INLINE vec five_terms(const double *c, vec z) {
    return vec_fma(z * z, vec_fma(z * z, vec_set(c[4]), linear_in(z, c[2], c[3])),
                   linear_in(z, c[0], c[1]));
}

HPC_INLINE vec eight_terms(double first, const double *rest, vec z) {
    const vec z2 = z * z;
    return vec_fma(z2 * z2,
                   vec_fma(z2, linear_in(z, rest[5], rest[6]), linear_in(z, rest[3], rest[4])),
                   vec_fma(z2, linear_in(z, rest[1], rest[2]), linear_in(z, first, rest[0])));
}

/* The guess at the anomaly is its series in the time, to third order. */
HPC_INLINE void begin_conic(const moving_lanes *b, vec mu, vec time, conic_lanes *k) {
    const vec v2 = fused_dot(b->v, b->v), r2 = square_of(b->x);
    k->mu = mu, k->r = vec_sqrt(r2), k->per_r = vec_set(1) / k->r, k->eta = fused_dot(b->x, b->v);
    k->beta = vec_fma(mu + mu, k->per_r, -v2), k->zeta = vec_fma(k->r, v2, -mu);
    const vec per_r2 = vec_set(1) / r2, climb = time * k->eta * per_r2, first = time * k->per_r;
    k->s = vec_fma(first,
                   vec_fma(k->zeta * k->per_r, time * time * vec_set(-1.0 / 6) * per_r2,
                           climb * linear_in(climb, -0.5, 0.5)),
                   first);
}

HPC_INLINE vec lateness(const conic_lanes *k, vec time, vec g2, vec g3) {
    return vec_fma(k->zeta, g3, vec_fma(k->eta, g2, vec_fma(k->r, k->s, -time)));
}

HPC_INLINE void halley_step(conic_lanes *k, vec time) {
    const vec s = k->s, z = k->beta * s * s, g2 = s * s * five_terms(stumpff_2, z),
              g3 = s * s * s * five_terms(stumpff_3, z), late = lateness(k, time, g2, g3),
              turn = -k->eta * k->beta,
              r = vec_fma(turn, g3, vec_fma(k->zeta, g2, vec_fma(k->eta, s, k->r))),
              climb =
                  vec_fma(-k->zeta * k->beta, g3, vec_fma(turn, g2, vec_fma(k->zeta, s, k->eta)));
    k->s = s - late * r / vec_fma(late * vec_set(-0.5), climb, r * r);
}

/* A step of Newton's with the whole series, applied to the functions themselves. Returns a bit for
 * each lane that has converged. */
HPC_INLINE unsigned newton_step(conic_lanes *k, vec time) {
    const vec s = k->s, s2 = s * s, z = k->beta * s2,
              g2 = s2 * vec_fma(z,
                                eight_terms(-0.25 * REST_OF_A_SIXTH, stumpff_2 + 2, z) +
                                    vec_set(stumpff_2[1]),
                                vec_set(0.5)),
              g3 = s2 * s *
                   (vec_fma(z, eight_terms(stumpff_3[1], stumpff_3 + 2, z),
                            vec_set(REST_OF_A_SIXTH)) +
                    vec_set(stumpff_3[0])),
              g1 = vec_fma(-k->beta, g3, s),
              move = -lateness(k, time, g2, g3) / vec_fma(k->eta, g1, vec_fma(k->zeta, g2, k->r));
    k->g[1] = vec_fma(vec_fma(-k->beta, g2, vec_set(1)), move, g1), k->g[2] = vec_fma(g1, move, g2);
    return mask_bits(mask_and(vec_at_most(vec_abs(move), vec_abs(s) * vec_set(1e-9)),
                              vec_at_most(vec_abs(z), vec_set(1))));
}

HPC_NOINLINE static void solve_one_by_one(conic_lanes *k, double time, unsigned converged) {
    const vec given[] = {k->mu, k->r, k->eta, k->zeta, k->beta, k->g[1], k->g[2]};
    double of[HPC_COUNT_OF(given)][VEC_WIDTH], g[4];
    __builtin_memcpy(of, given, sizeof of);
    for (int lane = 0; lane < VEC_WIDTH; lane++)
        if (!(converged >> lane & 1)) {
            hpc_solve_kepler(
                &(conic){of[0][lane], of[1][lane], of[2][lane], of[3][lane], of[4][lane]}, time, g);
            of[5][lane] = g[1], of[6][lane] = g[2];
        }
    k->g[1] = vec_load(of[5]), k->g[2] = vec_load(of[6]);
}

/* Gauss's f and g, less 1 where they are near it. */
HPC_INLINE void move_along(const conic_lanes *k, moving_lanes *b) {
    const vec per_new_r = vec_set(1) / vec_fma(k->eta, k->g[1], vec_fma(k->zeta, k->g[2], k->r)),
              pull = -k->mu * k->per_r, f = pull * k->g[2],
              g = vec_fma(k->r, k->g[1], k->eta * k->g[2]);
    UNROLL
    for (int c = 0; c < 3; c++) {
        const vec x = b->x[c], v = b->v[c];
        b->x[c] = x + vec_fma(f, x, g * v);
        b->v[c] = vec_fma(vec_fma(pull * k->g[1], x, -k->mu * k->g[2] * v), per_new_r, v);
    }
}

/* Lanes that have converged keep what they have. */
HPC_NOINLINE static void solve_the_rest(conic_lanes *k, double time, unsigned converged) {
    conic_lanes again = *k;
    double g[2][2][VEC_WIDTH];
    halley_step(&again, vec_set(time));
    const unsigned now = newton_step(&again, vec_set(time));
    __builtin_memcpy(g[0], k->g + 1, sizeof g[0]), __builtin_memcpy(g[1], again.g + 1, sizeof g[1]);
    for (int lane = 0; lane < VEC_WIDTH; lane++)
        if (!(converged >> lane & 1))
            g[0][0][lane] = g[1][0][lane], g[0][1][lane] = g[1][1][lane];
    __builtin_memcpy(k->g + 1, g[0], sizeof g[0]);
    if ((converged | now) != (1U << VEC_WIDTH) - 1)
        solve_one_by_one(k, time, converged | now);
}

/* With that many steps of Halley's before the first check. Each phase is taken for all the vectors
 * before the next, so that their latencies overlap. */
HPC_INLINE void drift_lanes(int count, int rounds, moving_lanes *b, const vec *mu, double time) {
    conic_lanes k[MOST_DRIFTING];
    unsigned converged[MOST_DRIFTING];
    UNROLL
    for (int i = 0; i < count; i++)
        begin_conic(&b[i], mu[i], vec_set(time), &k[i]);
    UNROLL
    for (int i = 0; i < rounds * count; i++)
        halley_step(&k[i % count], vec_set(time));
    UNROLL
    for (int i = 0; i < count; i++)
        converged[i] = newton_step(&k[i], vec_set(time));
    UNROLL
    for (int i = 0; i < count; i++) {
        if (HPC_RARELY(converged[i] != (1U << VEC_WIDTH) - 1)) {
            conic_lanes copy = k[i];
            solve_the_rest(&copy, time, converged[i]);
            k[i].g[1] = copy.g[1], k[i].g[2] = copy.g[2];
        }
        move_along(&k[i], &b[i]);
    }
}

#endif
