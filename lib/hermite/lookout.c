#include "hermite/lookout.h"
#include "hermite/pulls.h"
#include "space/cell.h"

static const double factorial[PATH_TERMS] = {1, 1, 2, 6, 24, 120};

/* A body's series about a later time, by repeated synthetic division. The first term is what has to
 * be added to x. */
static void series_after(const hermite_body *b, double time, double (*term)[3]) {
    const double *derivative[PATH_TERMS] = {b->x_carry, b->v, b->a, b->jerk, b->snap, b->crackle};
    for (int k = 0; k < 3 * PATH_TERMS; k++)
        term[k / 3][k % 3] = derivative[k / 3][k % 3] / factorial[k / 3];
    for (int done = 0; done < PATH_TERMS - 1 && time != 0; done++)
        for (int k = PATH_TERMS - 2; k >= done; k--)
            for (int c = 0; c < 3; c++)
                term[k][c] += time * term[k + 1][c];
}

/* Of a body from another, or from the origin for -1. */
static relative_path path_of(const orbits *o, int64_t slot, int64_t other, double span) {
    relative_path p = {.span = span};
    double origin[PATH_TERMS][3] = {{0}};
    series_after(&o->body[slot], elapsed_for(o, slot), p.term);
    if (other >= 0)
        series_after(&o->body[other], elapsed_for(o, other), origin);
    for (int k = 0; k < 3 * PATH_TERMS; k++)
        p.term[k / 3][k % 3] -= origin[k / 3][k % 3];
    for (int c = 0; c < 3; c++)
        p.term[0][c] += o->body[slot].x[c] - (other >= 0 ? o->body[other].x[c] : 0);
    return p;
}

static double distance_for(const hermite_system *h, int kind, int64_t slot, int64_t other) {
    return event_distance(&h->rules, kind, &h->all[h->number_in[slot]],
                          &h->all[h->number_in[other < 0 ? slot : other]]);
}

/* Within this of the distance, a body is at the event, and so does not come to it again. */
static double margin_for(const orbits *o, int64_t slot, double distance) {
    return 1e-9 * distance + 0x1p-48 * sqrt(dot3(o->body[slot].x, o->body[slot].x));
}

/* Steps overlap a little, so that no event falls between two predictions. */
static void foresee(hermite_system *h, int kind, int64_t slot, int64_t other,
                    const relative_path *p) {
    orbits *o = &h->orbits;
    const double distance = distance_for(h, kind, slot, other),
                 now = fabs(time_of_ticks(o, o->ticks));
    if (distance == 0)
        return;
    const double time = hpc_clearance(kind, distance, p->term[0]) > margin_for(o, slot, distance)
                            ? fabs(hpc_first_crossing(p, kind, distance))
                        : takes_a_body(&h->rules, kind) ? 0
                                                        : NAN;
    if (now + time < h->next_event) {
        h->next_event = now + time, h->next_kind = kind, h->next_pair[0] = slot,
        h->next_pair[1] = other;
        o->time_to_cut = fmin(o->time_to_cut, time);
    }
}

static void note_if_at(const hermite_system *h, int kind, int64_t slot, int64_t other,
                       const relative_path *p, crossing_list *found) {
    const orbits *o = &h->orbits;
    const double distance = distance_for(h, kind, slot, other),
                 clearance = hpc_clearance(kind, distance, p->term[0]),
                 margin = margin_for(o, slot, distance),
                 closing = (kind == HPC_EVENT_ESCAPE ? 1 : -1) * dot3(p->term[0], p->term[1]) *
                           o->step_of_level[0];
    if (distance == 0 || clearance > margin ||
        !(takes_a_body(&h->rules, kind) || (clearance >= -margin && closing >= 0)))
        return;
    crossing c = {kind,
                  false,
                  {h->number_in[slot], other < 0 ? -1 : h->number_in[other]},
                  copysign(o->reached, o->step_of_level[0]),
                  sqrt(dot3(p->term[0], p->term[0])),
                  sqrt(dot3(p->term[1], p->term[1]))};
    hpc_add_crossing(found, c);
    if ((c.body[0] = h->partner[c.body[0]]) >= 0)
        hpc_add_crossing(found, c);
}

static int64_t list_near(hermite_system *h, int64_t slot, double time) {
    const orbits *o = &h->orbits;
    const prediction own = present_place(o, slot);
    int64_t count = o->kernels->list_near(
        o->blocks, o->massive, &own,
        event_reach(&h->rules, h->all[h->number_in[slot]].radius + h->largest_radius) +
            0.25 * h->setting.softening,
        time, h->near);
    for (int64_t k = 0; k < h->other_obstacle_count; k++)
        h->near[count++] = h->other_obstacles[k];
    return count;
}

/* With a list it notes the events of now, and else looks for the next. Where both bodies look out,
 * each trusts the other's series only to the end of that one's step. */
static void examine(hermite_system *h, int64_t slot, crossing_list *found) {
    const orbits *o = &h->orbits;
    const double step = found ? 0 : 1.02 * o->step_of_level[o->level[slot]];
    const bool is_seen = is_obstacle(&h->rules, &h->all[h->number_in[slot]]);
    const int64_t count =
        watches_pairs(&h->rules) && h->binary_in[slot] < 0 ? list_near(h, slot, step) : 0;
    for (int64_t k = action_for(&h->rules, HPC_EVENT_ESCAPE) ? -1 : 0; k < count; k++) {
        const int64_t other = k < 0 ? -1 : (int64_t)h->near[k];
        if (other == slot || (other >= 0 && h->binary_in[other] >= 0) ||
            (found && is_seen && other > slot))
            continue;
        const double left = other >= 0 && is_seen ? 1.02 * o->step_of_level[o->level[other]] -
                                                        time_of_ticks(o, ticks_into_step(o, other))
                                                  : step;
        const relative_path p = path_of(o, slot, other, fabs(left) < fabs(step) ? left : step);
        for (int kind = k < 0 ? HPC_EVENT_ESCAPE : HPC_EVENT_CONTACT;
             kind <= (k < 0 ? HPC_EVENT_ESCAPE : HPC_EVENT_ENCOUNTER); kind++)
            found ? note_if_at(h, kind, slot, other, &p, found) : foresee(h, kind, slot, other, &p);
    }
}

void hpc_look_ahead(hermite_system *h, int64_t slot) {
    examine(h, slot, NULL);
}

/* By Newton's method, or 0 if the event is not close at hand. */
static double time_to_event(const hermite_system *h) {
    const orbits *o = &h->orbits;
    const int64_t slot = h->next_pair[0], other = h->next_pair[1];
    const relative_path p = path_of(o, slot, other, 0);
    double time = 0;
    for (int round = 0; round < 3; round++) {
        const point_mass at = hpc_point_on_path(&p, time);
        const double r = sqrt(dot3(at.x, at.x));
        time -= (r - distance_for(h, h->next_kind, slot, other)) * r / dot3(at.x, at.v);
    }
    return fabs(time) < 1e-2 * fmin(h->own_step[slot], other < 0 ? INFINITY : h->own_step[other])
               ? time
               : 0;
}

static void shift(hermite_body *b, double time) {
    double term[PATH_TERMS][3], *derivative[] = {b->v, b->a, b->jerk, b->snap};
    series_after(b, time, term);
    for (int c = 0; c < 3; c++) {
        const double x = b->x[c] + term[0][c];
        b->x_carry[c] = term[0][c] - (x - b->x[c]), b->x[c] = x;
        for (int k = 1; k <= HPC_COUNT_OF(derivative); k++)
            derivative[k - 1][c] = factorial[k] * term[k][c];
    }
}

void hpc_settle_events(hermite_system *h, const orbit_team *team, crossing_list *found) {
    orbits *o = &h->orbits;
    const double span = o->step_of_level[0], sign = copysign(1, span),
                 move = fmax(-o->reached, fmin(sign * time_to_event(h), fabs(span) - o->reached));
    for (int64_t k = 0; k < o->count && move != 0; k++)
        shift(&o->body[o->slot_of[k]], sign * move);
    o->reached += move;
    hpc_predict_sources(o, team);
    for (int64_t k = 0; k < o->count; k++)
        examine(h, o->slot_of[k], found);
}
