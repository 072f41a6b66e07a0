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
    bool has_drag, has_held;
    vec_bits held;
    const vec *noise; /* for each of the step's draws, four normal numbers */
} particles;

/* How many sets of noise the stages need. */
HPC_INLINE int draws_of(const motion_rule *rule) {
    int draws = 0;
    for (int k = 0; k < rule->stages.count; k++)
        draws += (rule->stages.of[k].kind == STAGE_LANGEVIN) +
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
    if (fields && rows->terms) {
        vec terms[WIDEST_ROW];
        vec_load_rows(rows->terms + row * width, width, terms);
        UNROLL
        for (int c = 0; c < dim; c++)
            p->external[c] = p->external[c] + terms[c];
    }
    p->mass = fields && rows->mass ? vec_load(rows->mass + row) : vec_set(rule->common_mass);
    p->has_drag = rows->drag != NULL;
    p->drag = fields && rows->drag ? vec_load(rows->drag + row) : vec_set(0);
    p->has_held = fields && rows->held != NULL;
    p->held = bits_of_vec(p->has_held ? vec_load(rows->held + row) : vec_set(0));
}

HPC_INLINE vec unless_held(const particles *p, int axis, vec free, vec held) {
    return p->has_held
               ? vec_select(vec_less(vec_set(0), vec_of_whole(p->held >> axis & 1)), held, free)
               : free;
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
            a[c] = unless_held(p, c, a[c], vec_set(0));
        }
    }
}

HPC_INLINE void add_scaled(int dim, vec *to, const vec *rate, double time) {
    UNROLL
    for (int c = 0; c < dim; c++)
        to[c] = to[c] + rate[c] * vec_set(time);
}

HPC_INLINE void langevin_step(int dim, const langevin_thermostat *thermostat, particles *p) {
    const vec spread =
        vec_sqrt(vec_set(thermostat->over_step.renewed * thermostat->temperature) / p->mass);
    UNROLL
    for (int c = 0; c < dim; c++)
        p->v[c] = unless_held(
            p, c, p->v[c] * vec_set(thermostat->over_step.kept) + spread * p->noise[c], p->v[c]);
}

/* The velocities play no part, but they give the temperature and the pressure their due. */
HPC_INLINE void diffuse(int dim, const langevin_thermostat *thermostat, double time, const vec *a,
                        particles *p) {
    const vec thermal = vec_sqrt(vec_set(thermostat->temperature) / p->mass),
              spread = thermal * vec_set(sqrt(2 * time / thermostat->friction));
    UNROLL
    for (int c = 0; c < dim; c++) {
        const vec displacement = a[c] * vec_set(time / thermostat->friction) + spread * p->noise[c];
        p->x[c] = p->x[c] + unless_held(p, c, displacement, p->v[c] * vec_set(time));
        p->v[c] = unless_held(p, c, thermal * p->noise[4 + c], p->v[c]);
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
        case STAGE_LANGEVIN:
            if (fields)
                langevin_step(dim, &rule->thermostat, p);
            break;
        case STAGE_DIFFUSE:
            if (fields)
                diffuse(dim, &rule->thermostat, next.time, a, p);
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
