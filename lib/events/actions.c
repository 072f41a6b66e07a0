#include "events/actions.h"
#include "accelerations/primary.h"
#include "simd/elementary.h"
#include "step/all_bodies.h"
#include "step/population.h"

#include <inttypes.h>
#include <stdlib.h>

typedef struct outcome {
    sim_state *state;
    point_mass *all;
    int64_t *tag,
        *heir; /* the latter is a body's own number while it lasts, and -1 once it is removed */
    bool has_merged, has_removed, *stops;
} outcome;

static double pair_energy(const outcome *o, int64_t i, int64_t j) {
    const sim_state *s = o->state;
    const gravity_law *law = &s->force.gravity;
    const point_mass d = seen_from(&o->all[i], o->all[j]);
    const double r = sqrt(dot3(d.x, d.x)),
                 sign = reversing_radii(s) && r < d.radius + o->all[i].radius ? 1 : -1;
    return (r > law->min_distance ? sign * law->g * o->all[i].mass * d.mass /
                                        sqrt(r * r + law->softening * law->softening)
                                  : 0) +
           (min64(i, j) == 0 && has_primary(&s->settings)
                ? hpc_primary_energy(s, o->all, &o->all[max64(i, j)])
                : 0);
}

/* All that the total energy has from one or two bodies. */
static double energy_of(const outcome *o, const int64_t *two) {
    double sum = 0;
    for (int k = 0; k < 2; k++) {
        const int64_t i = two[k];
        if (i < 0 || o->heir[i] != i)
            continue;
        const point_mass *b = &o->all[i];
        sum +=
            b->mass * (0.5 * dot3(b->v, b->v) -
                       (dot3(b->x, b->x) > 0 ? o->state->settings.gm / sqrt(dot3(b->x, b->x)) : 0));
        for (int64_t j = 0; j < o->state->total; j++)
            sum += o->heir[j] == j && j != i && j != two[0] ? pair_energy(o, i, j) : 0;
    }
    return sum;
}

static void merge(point_mass *into, const point_mass *other) {
    const double mass = into->mass + other->mass, share = mass > 0 ? other->mass / mass : 0.5,
                 larger = fmax(into->radius, other->radius),
                 ratio = larger > 0 ? fmin(into->radius, other->radius) / larger : 0;
    for (int c = 0; c < 3; c++)
        into->x[c] += share * (other->x[c] - into->x[c]),
            into->v[c] += share * (other->v[c] - into->v[c]);
    into->mass = mass, into->radius = larger * portable_cbrt(1 + ratio * ratio * ratio);
}

static int64_t present_number(const outcome *o, int64_t body) {
    int64_t number = body;
    for (int64_t i = 0; o->has_removed && i < body; i++)
        number -= o->heir[i] != i;
    return number;
}

static int64_t last_heir(const outcome *o, int64_t body) {
    while (body >= 0 && o->heir[body] != body)
        body = o->heir[body];
    return body;
}

static void announce(const hpc_event *e) {
    if (e->kind == HPC_EVENT_ESCAPE)
        hpc_error_record("an event stopped the run: body %" PRId64 " escaped at time %.12g",
                         e->particle[0], e->time);
    else
        hpc_error_record(
            "an event stopped the run: bodies %" PRId64 " and %" PRId64 " %s at time %.12g",
            e->particle[0], e->particle[1],
            e->kind == HPC_EVENT_CONTACT ? "touched" : "came within the distance", e->time);
}

/* An earlier event of the same step may have merged one of the bodies, whose heir then
 * stands in. */
static void act(outcome *o, const crossing *c) {
    const int64_t first = last_heir(o, c->body[0]), second = last_heir(o, c->body[1]),
                  action = c->is_unasked ? HPC_ACTION_RECORD
                                         : action_for(&o->state->settings.events, c->kind);
    if (first < 0 || first == second || (c->body[1] >= 0 && second < 0))
        return;
    const int64_t two[] = {second < 0 ? first : min64(first, second),
                           second < 0 ? -1 : max64(first, second)};
    hpc_event e = {sizeof e,
                   c->kind,
                   {present_number(o, two[0]), present_number(o, two[1])},
                   {o->tag[two[0]], second < 0 ? 0 : o->tag[two[1]]},
                   c->time,
                   c->distance,
                   c->speed,
                   0};
    if (action >= HPC_ACTION_MERGE) {
        e.energy = energy_of(o, two);
        if (action == HPC_ACTION_MERGE && second >= 0)
            merge(&o->all[two[0]], &o->all[two[1]]), o->heir[two[1]] = two[0], o->has_merged = true;
        else
            o->heir[two[second >= 0 && o->all[two[1]].mass <= o->all[two[0]].mass]] = -1;
        e.energy -= energy_of(o, two), o->has_removed = true;
    }
    if (action == HPC_ACTION_STOP && !*o->stops)
        announce(&e), *o->stops = true;
    push_event(&o->state->events, e);
}

static int in_order_of_time(const void *one, const void *other, void *dt) {
    const crossing *a = one, *b = other;
    const int64_t keys[] = {a->time == b->time                                 ? 0
                            : (a->time < b->time) == (*(const double *)dt > 0) ? -1
                                                                               : 1,
                            a->is_unasked - b->is_unasked, a->kind - b->kind,
                            a->body[0] - b->body[0], a->body[1] - b->body[1]};
    for (int k = 0; k < HPC_COUNT_OF(keys); k++)
        if (keys[k] != 0)
            return keys[k] < 0 ? -1 : 1;
    return 0;
}

static hpc_status act_on_all(sim_run *run, outcome *o) {
    sim_state *s = &run->state;
    crossing *found = run->crossings.items.data;
    double *tags = NULL;
    TRY(comm_agree_memory(run->comm,
                          o->all && o->tag && !run->crossings.lacks_memory &&
                              hpc_events_reserve(&s->events, run->crossings.count),
                          "the events"));
    TRY(hpc_gather_bodies(run, o->all));
    TRY(hpc_gather_column(run, COLUMN_TAG, &tags));
    o->heir = o->tag + s->total;
    for (int64_t i = 0; i < s->total; i++)
        o->tag[i] = integer_at(tags + i), o->heir[i] = i;
    qsort_r(found, (size_t)run->crossings.count, sizeof *found, in_order_of_time, &s->settings.dt);
    for (int64_t k = 0; k < run->crossings.count; k++)
        act(o, &found[k]);
    TRY(o->has_merged ? hpc_set_bodies(run, o->all) : HPC_OK);
    for (int64_t i = s->first; i < s->first + s->brought; i++)
        o->heir[i] = o->heir[i] == i ? 0 : -1;
    return o->has_removed ? hpc_run_remove(run, o->heir + s->first) : HPC_OK;
}

hpc_status hpc_act_on_crossings(sim_run *run, bool *stops) {
    outcome o = {&run->state, hpc_allocate(run->state.total, sizeof *o.all),
                 hpc_allocate(2 * run->state.total, sizeof *o.tag), .stops = stops};
    const hpc_status status = act_on_all(run, &o);
    run->crossings.count = run->crossings.lacks_memory = 0;
    free(o.all), free(o.tag);
    return status;
}
