/* The stages that the fast paths serve: an optional drift, one or two kicks by the pair force
 * alone, and an optional drift. Any other rule has no plain form, and so takes the general path. */
#ifndef HPC_MOTION_PLAIN_H
#define HPC_MOTION_PLAIN_H

#include "motion/integrate.h"

typedef struct plain_form {
    bool drifts_first;
    int kicks; /* 0 if there is no plain form */
    bool drifts_last;
    double kick[2], drift;
} plain_form;

/* Of the stages alone. */
HPC_INLINE plain_form plain_stages_of(const motion_rule *rule) {
    const stage *next = rule->stages.of, *end = next + rule->stages.count;
    plain_form form = {0};
    if ((form.drifts_first = next < end && next->kind == STAGE_DRIFT))
        form.drift = next++->time;
    while (next < end && next->kind == STAGE_KICK && form.kicks < 2)
        form.kick[form.kicks++] = next++->time;
    if ((form.drifts_last = next < end && next->kind == STAGE_DRIFT && !form.drifts_first))
        form.drift = next++->time;
    if (next < end)
        form.kicks = 0;
    return form;
}

HPC_INLINE plain_form plain_form_of(const motion_rule *rule) {
    return has_fields(rule) ? (plain_form){0} : plain_stages_of(rule);
}

HPC_INLINE void apply_plain_form(int dim, const plain_form *form, particles *p) {
    if (form->drifts_first)
        add_scaled(dim, p->x, p->v, form->drift);
    add_scaled(dim, p->v, p->pair, form->kick[0]);
    if (form->kicks == 2)
        add_scaled(dim, p->v, p->pair, form->kick[1]);
    if (form->drifts_last)
        add_scaled(dim, p->x, p->v, form->drift);
}

#endif
