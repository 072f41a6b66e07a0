/* Compiled once per instruction set. */
#include "motion/few_bodies.h"

#include "gravity/pull.h"
#include "motion/plain.h"

#include <string.h>

enum {
    VECTORS = FEW_BODIES / VEC_WIDTH
};

typedef struct by_axis {
    vec x[3][VECTORS], v[3][VECTORS];
} by_axis;

/* Padding lanes copy body 0, and so stay within bounds as long as it does. */
HPC_INLINE void load_bodies(int dim, const motion_rows *rows, int64_t count, by_axis *to) {
    for (int64_t lane = 0; lane < round_up(count, VEC_WIDTH); lane++) {
        const int64_t at = (lane < count ? lane : 0) * row_width(dim);
        UNROLL
        for (int c = 0; c < dim; c++) {
            ((double *)to->x[c])[lane] = rows->x[at + c];
            ((double *)to->v[c])[lane] = rows->v[at + c];
        }
    }
}

HPC_INLINE bool step_once(pull_kind kind, const motion_rule *rule, const plain_form *form,
                          const gravity_law *law, const bodies *all, const by_axis *from,
                          by_axis *to) {
    const bodies sources = {all->count, (const double *)from->x, all->mass, NULL};
    vmask plain = vec_less(vec_set(0), vec_set(1));
    for (int64_t k = 0; k * VEC_WIDTH < all->count; k++) {
        pull_target t = {0};
        particles p;
        UNROLL
        for (int c = 0; c < kind.dim; c++) {
            p.x[c] = t.x[c] = from->x[c][k];
            p.v[c] = from->v[c][k];
        }
        pull_all(kind, law, &sources, &t);
        UNROLL
        for (int c = 0; c < kind.dim; c++)
            p.pair[c] = t.sum[c];
        apply_plain_form(kind.dim, form, &p);
        UNROLL
        for (int c = 0; c < kind.dim; c++) {
            to->x[c][k] = p.x[c];
            to->v[c][k] = p.v[c];
            plain = mask_and(plain, needs_no_rule(p.x[c], p.v[c], vec_set(rule->least[c]),
                                                  vec_set(rule->most[c])));
        }
    }
    return mask_bits(plain) == (1U << VEC_WIDTH) - 1;
}

HPC_INLINE int64_t run_steps(int dim, bool portable, const move_job *job, const gravity_law *given,
                             const bodies *all, int64_t steps) {
    const pull_kind kind = {.dim = dim, .portable = portable, .axis_stride = FEW_BODIES};
    const gravity_law law = *given;
    const bodies few = {min64(all->count, FEW_BODIES), NULL, all->mass, NULL};
    const motion_rule rule = *job->rule;
    const plain_form form = plain_form_of(&rule);
    if (form.kicks == 0)
        return 0;
    by_axis state[2];
    memset(state, 0, sizeof state);
    load_bodies(dim, &job->rows, few.count, &state[0]);
    int64_t taken = 0;
    while (taken < steps &&
           step_once(kind, &rule, &form, &law, &few, &state[taken & 1], &state[~taken & 1]))
        taken++;
    for (int64_t i = 0; i < few.count; i++) {
        UNROLL
        for (int c = 0; c < dim; c++) {
            job->rows.x[i * row_width(dim) + c] = ((const double *)state[taken & 1].x[c])[i];
            job->rows.v[i * row_width(dim) + c] = ((const double *)state[taken & 1].v[c])[i];
        }
    }
    return taken;
}

static int64_t run(const move_job *job, const gravity_law *law, const bodies *all, int64_t steps) {
    if (law->precision == HPC_PRECISION_PORTABLE)
        return job->rule->dim == 2 ? run_steps(2, true, job, law, all, steps)
                                   : run_steps(3, true, job, law, all, steps);
    return job->rule->dim == 2 ? run_steps(2, false, job, law, all, steps)
                               : run_steps(3, false, job, law, all, steps);
}

const few_body_kernel PER_ISA(hpc_few_bodies) = {run};
