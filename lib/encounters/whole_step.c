#include "encounters/whole_step.h"
#include "space/cell.h"

static relative_path path_between(const taken_step *s, const point_mass *from,
                                  const point_mass *to) {
    relative_path p = {.span = s->dt};
    for (int c = 0; c < 3; c++) {
        const double mean = (to->x[c] - from->x[c]) / s->dt;
        p.term[0][c] = from->x[c], p.term[1][c] = s->g != 0 ? from->v[c] : mean;
        p.term[2][c] = s->g != 0 ? (3 * mean - 2 * from->v[c] - to->v[c]) / s->dt : 0;
        p.term[3][c] = s->g != 0 ? (from->v[c] + to->v[c] - 2 * mean) / s->dt / s->dt : 0;
    }
    return p;
}

/* The ends of the step decide, so that an event near one of them is found exactly once. */
static void examine(const event_rules *rules, const taken_step *s, int kind, int64_t i, int64_t j,
                    crossing_list *found) {
    const point_mass from = j < 0 ? s->before[i] : seen_from(&s->before[i], s->before[j]),
                     to = j < 0 ? s->after[i] : seen_from(&s->after[i], s->after[j]);
    const double distance = event_distance(rules, kind, &s->before[i], &from);
    const bool begins_clear = hpc_clearance(kind, distance, from.x) > 0;
    if (distance == 0 || !(begins_clear || takes_a_body(rules, kind)))
        return;
    relative_path p = path_between(s, &from, &to);
    p.mu = i == 0 && j > 0 ? s->g * (s->before[0].mass + from.mass) : 0;
    double time = begins_clear ? hpc_first_crossing(&p, kind, distance) : 0;
    if (hpc_clearance(kind, distance, to.x) <= 0)
        time = isnan(time) ? s->dt : time;
    else if (isnan(time) ||
             (begins_clear && hpc_clearance(kind, distance, hpc_point_on_path(&p, s->dt).x) <= 0))
        return;
    const point_mass at = hpc_point_on_path(&p, time);
    hpc_add_crossing(
        found,
        (crossing){
            kind, false, {i, j}, s->start + time, sqrt(dot3(at.x, at.x)), sqrt(dot3(at.v, at.v))});
}

/* A cubic stays within 4/27 of each tangent's departure from its chord. */
static double travel_of(const taken_step *s, int64_t i) {
    double chord[3], bends[2][3];
    for (int c = 0; c < 3; c++) {
        chord[c] = s->after[i].x[c] - s->before[i].x[c];
        bends[0][c] = s->before[i].v[c] * s->dt - chord[c],
        bends[1][c] = s->after[i].v[c] * s->dt - chord[c];
    }
    return sqrt(dot3(chord, chord)) +
           (s->g != 0 ? 0.25 * sqrt(dot3(bends[0], bends[0]) + dot3(bends[1], bends[1])) : 0);
}

void hpc_find_crossings(const event_rules *rules, const taken_step *s, double *travel,
                        crossing_list *found) {
    for (int64_t i = 0; i < s->count; i++) {
        if (action_for(rules, HPC_EVENT_ESCAPE))
            examine(rules, s, HPC_EVENT_ESCAPE, i, -1, found);
        travel[i] = i == 0 && s->g != 0 ? INFINITY
                                        : travel_of(s, i) + event_reach(rules, s->before[i].radius);
    }
    for (int64_t i = 0; i < s->count && watches_pairs(rules); i++)
        for (int64_t j = 0, end = is_obstacle(rules, &s->before[i]) ? s->count : 0; j < end; j++) {
            const point_mass d = seen_from(&s->before[i], s->before[j]);
            if (dot3(d.x, d.x) > (travel[i] + travel[j]) * (travel[i] + travel[j]) ||
                (j <= i && is_obstacle(rules, &d)))
                continue;
            for (int kind = HPC_EVENT_CONTACT; kind <= HPC_EVENT_ENCOUNTER; kind++)
                examine(rules, s, kind, min64(i, j), max64(i, j), found);
        }
}
