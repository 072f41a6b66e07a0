/* External fields, and the stages of a step. Every back end runs this text. */
#ifndef HPC_MOTION_INTEGRATE_H
#define HPC_MOTION_INTEGRATE_H

#include "motion/noise.h"
#include "motion/rule.h"
#include "simd/transpose.h"
#include "space/boundaries.h"

#include <math.h>

typedef struct particles {
    vec x[WIDEST_ROW], v[WIDEST_ROW], pair[WIDEST_ROW], external[WIDEST_ROW], mass, drag;
    bool has_drag;
    const vec *noise; /* for each of the step's draws, four normal numbers */
} particles;

/* How many sets of noise the stages need. */
HPC_INLINE int draws_of(const motion_rule *rule) {
    int draws = 0;
    for (int k = 0; k < rule->stages.count; k++)
        draws += (rule->stages.of[k].kind == STAGE_STIR) +
                 2 * (rule->stages.of[k].kind == STAGE_DIFFUSE);
    return draws;
}

enum {
    MOST_DRAWS = 2
};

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
    if (fields && rows->called) {
        vec called[WIDEST_ROW];
        vec_load_rows(rows->called + row * width, width, called);
        UNROLL
        for (int c = 0; c < dim; c++)
            p->external[c] = p->external[c] + called[c];
    }
    p->mass = fields && rows->mass ? vec_load(rows->mass + row) : vec_set(rule->common_mass);
    p->has_drag = rows->drag != NULL;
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

HPC_INLINE void stir(int dim, const heat_bath *bath, particles *p) {
    const vec spread = vec_sqrt(vec_set(bath->over_step.renewed * bath->temperature) / p->mass);
    UNROLL
    for (int c = 0; c < dim; c++)
        p->v[c] = p->v[c] * vec_set(bath->over_step.kept) + spread * p->noise[c];
}

/* The velocities play no part, but they give the temperature and the pressure their due. */
HPC_INLINE void diffuse(int dim, const heat_bath *bath, double time, const vec *a, particles *p) {
    const vec thermal = vec_sqrt(vec_set(bath->temperature) / p->mass),
              spread = thermal * vec_set(sqrt(2 * time / bath->friction));
    UNROLL
    for (int c = 0; c < dim; c++) {
        p->x[c] = p->x[c] + (a[c] * vec_set(time / bath->friction) + spread * p->noise[c]);
        p->v[c] = thermal * p->noise[4 + c];
    }
}

/* A kick takes the drag from the velocity that the last one left. */
HPC_INLINE void apply_stages(int dim, bool fields, const motion_rule *rule, particles *p) {
    vec a[3];
    bool kicked = false;
    accelerate(dim, fields, rule, p, a);
    for (int k = 0; k < rule->stages.count; k++) {
        const stage next = rule->stages.of[k];
        switch (next.kind) {
        case STAGE_KICK:
            if (fields && p->has_drag && kicked)
                accelerate(dim, fields, rule, p, a);
            add_scaled(dim, p->v, a, next.time);
            kicked = true;
            break;
        case STAGE_DRIFT:
            add_scaled(dim, p->x, p->v, next.time);
            break;
        case STAGE_STIR:
            if (fields)
                stir(dim, &rule->heat, p);
            break;
        case STAGE_DIFFUSE:
            if (fields)
                diffuse(dim, &rule->heat, next.time, a, p);
            break;
        }
    }
}

/* Where a new coordinate and its velocity can be taken as they are, without `confine`. */
HPC_INLINE vmask needs_no_rule(vec x, vec v, vec least, vec most) {
    return mask_and(vec_at_most(vec_abs(v), vec_set(LARGEST_COORDINATE)),
                    mask_and(vec_at_most(least, x), vec_at_most(x, most)));
}

#endif
