/* External fields, integrators and boundaries. Every back end runs this text. */
#ifndef HPC_MOTION_INTEGRATE_H
#define HPC_MOTION_INTEGRATE_H

#include "motion/rule.h"
#include "simd/transpose.h"

#include <math.h>

typedef struct particles {
    vec x[WIDEST_ROW], v[WIDEST_ROW], pair[WIDEST_ROW], external[WIDEST_ROW], mass, drag;
} particles;

/* Rows from `row` on. `pair` points at the first of them, or is NULL for no pair force. */
HPC_INLINE void load_particles(int dim, bool fields, const motion_rule *rule,
                               const motion_rows *rows, int64_t row, const double *pair,
                               particles *p) {
    const int width = row_width(dim);
    UNROLL
    for (int c = 0; c < width; c++)
        p->pair[c] = p->external[c] = vec_set(0);
    vec_load_rows(rows->x + row * width, width, p->x);
    vec_load_rows(rows->v + row * width, width, p->v);
    if (pair)
        vec_load_rows(pair, width, p->pair);
    if (fields && rows->external)
        vec_load_rows(rows->external + row * width, width, p->external);
    p->mass = fields && rows->mass ? vec_load(rows->mass + row) : vec_set(rule->common_mass);
    p->drag = fields && rows->drag ? vec_load(rows->drag + row) : vec_set(0);
}

HPC_INLINE vec length2(int dim, const vec *v) {
    vec sum = v[0] * v[0];
    UNROLL
    for (int c = 1; c < dim; c++)
        sum = sum + v[c] * v[c];
    return sum;
}

HPC_INLINE void accelerate(int dim, bool fields, const motion_rule *rule, const particles *p,
                           vec *a) {
    UNROLL
    for (int c = 0; c < dim; c++)
        a[c] = p->pair[c];
    if (fields && rule->gm != 0) {
        vec r2 = length2(dim, p->x);
        vec pull = vec_keep(vec_less(vec_set(0), r2), vec_set(rule->gm) / (r2 * vec_sqrt(r2)));
        UNROLL
        for (int c = 0; c < dim; c++)
            a[c] = a[c] - pull * p->x[c];
    }
    if (fields && rule->has_own_forces) {
        UNROLL
        for (int c = 0; c < dim; c++) {
            /* No force is no acceleration, even for a massless body. */
            vec force = p->external[c] - p->drag * (p->v[c] - vec_set(rule->flow[c]));
            a[c] = a[c] +
                   vec_select(vec_at_most(vec_abs(force), vec_set(0)), vec_set(0), force / p->mass);
        }
    }
}

HPC_INLINE void add_scaled(int dim, vec *to, const vec *rate, double time) {
    UNROLL
    for (int c = 0; c < dim; c++)
        to[c] = to[c] + rate[c] * vec_set(time);
}

/* The second kick of a Verlet step needs the forces at the new positions, so it is given together
 * with the next step, or alone at the end. */
HPC_INLINE void integrate(int dim, bool fields, const motion_rule *rule, particles *p) {
    vec a[3];
    accelerate(dim, fields, rule, p, a);
    if (rule->second_kick) {
        add_scaled(dim, p->v, a, 0.5 * rule->dt);
        if (fields && rule->has_own_forces)
            accelerate(dim, fields, rule, p, a);
    }
    if (!rule->moves)
        return;
    if (rule->integrator == HPC_EXPLICIT_EULER) {
        add_scaled(dim, p->x, p->v, rule->dt);
        add_scaled(dim, p->v, a, rule->dt);
    } else {
        add_scaled(dim, p->v, a,
                   rule->integrator == HPC_VELOCITY_VERLET ? 0.5 * rule->dt : rule->dt);
        add_scaled(dim, p->x, p->v, rule->dt);
    }
}

/* Where a new coordinate and its velocity can be taken as they are, without `confine`. */
HPC_INLINE vmask needs_no_rule(vec x, vec v, vec least, vec most) {
    return mask_and(vec_at_most(vec_abs(v), vec_set(LARGEST_COORDINATE)),
                    mask_and(vec_at_most(least, x), vec_at_most(x, most)));
}

/* Into [lo, hi), from any distance. */
HPC_INLINE double wrap_coordinate(double x, double lo, double hi) {
    if (x >= lo && x < hi)
        return x;
    x -= (hi - lo) * floor((x - lo) / (hi - lo));
    return x >= lo && x < hi ? x : lo;
}

/* For a position that the caller gives, which may lie so many sides away that the product in
 * wrap_coordinate would round away its place in the box. */
HPC_INLINE double wrap_given_coordinate(double x, double lo, double hi) {
    if (fabs(x - lo) > 0x1p20 * (hi - lo))
        x = lo + (fmod(x, hi - lo) - fmod(lo, hi - lo));
    return wrap_coordinate(x, lo, hi);
}

/* Whole round trips are taken off first, so any number of bounces costs the same. */
HPC_INLINE void reflect_coordinate(double *x, double *v, double lo, double hi) {
    const double side = hi - lo;
    if (*x < lo - side || *x > hi + side)
        *x -= 2 * side * floor((*x - lo) / (2 * side));
    if (*x >= lo && *x <= hi)
        return;
    *x = 2 * (*x < lo ? lo : hi) - *x;
    *x = *x < lo ? lo : *x > hi ? hi : *x;
    *v = -*v;
}

/* Applies the boundaries to one particle. False if it has blown up: it is not finite, or has gone
 * so far that no digits are left for its place in the box. */
HPC_INLINE bool confine(int dim, const box *b, double *x, double *v) {
    UNROLL
    for (int c = 0; c < dim; c++) {
        const double lo = b->lo[c], hi = b->hi[c];
        if (!(fabs(x[c]) <= LARGEST_COORDINATE && fabs(v[c]) <= LARGEST_COORDINATE) ||
            (b->boundary[c] != HPC_OPEN && fabs(x[c] - lo) > 0x1p46 * (hi - lo)))
            return false;
        if (b->boundary[c] == HPC_PERIODIC)
            x[c] = wrap_coordinate(x[c], lo, hi);
        else if (b->boundary[c] == HPC_REFLECT)
            reflect_coordinate(&x[c], &v[c], lo, hi);
    }
    return true;
}

HPC_INLINE double row_length2(int dim, const double *row) {
    return row[0] * row[0] + row[1] * row[1] + (dim == 3 ? row[2] * row[2] : 0);
}

/* A particle's share of a quantity. `sums` is its row from a pass for energies, or NULL. Each pair
 * appears in two such rows, and for gravity they are per unit of mass. */
HPC_INLINE double particle_share(hpc_quantity quantity, const motion_rule *rule,
                                 const motion_rows *rows, int64_t row, const double *sums,
                                 bool sums_per_mass) {
    const int64_t at = row * row_width(rule->dim);
    const double mass = rows->mass ? rows->mass[row] : rule->common_mass;
    if (quantity == HPC_KINETIC_ENERGY)
        return 0.5 * mass * row_length2(rule->dim, rows->v + at);
    double share = sums ? 0.5 * (sums_per_mass ? mass : 1) * sums[quantity == HPC_VIRIAL] : 0;
    if (quantity == HPC_VIRIAL || rule->gm == 0)
        return share;
    const double r2 = row_length2(rule->dim, rows->x + at);
    return r2 > 0 ? share - rule->gm * mass / sqrt(r2) : share;
}

#endif
