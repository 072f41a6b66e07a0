#include "encounters/crossing.h"
#include "kepler/kepler.h"

void hpc_add_crossing(crossing_list *list, crossing c) {
    if (c.body[1] >= 0 && c.body[1] < c.body[0])
        c = (crossing){c.kind, c.is_unasked, {c.body[1], c.body[0]}, c.time, c.distance, c.speed};
    if (hpc_buffer_grow(&list->items, list->count + 1, list->count, sizeof c))
        ((crossing *)list->items.data)[list->count++] = c;
    else
        list->lacks_memory = true;
}

point_mass hpc_point_on_path(const relative_path *p, double time) {
    point_mass at = {.mass = 0};
    for (int k = PATH_TERMS - 1; k >= 0; k--)
        for (int c = 0; c < 3; c++) {
            at.v[c] = at.v[c] * (p->mu > 0 ? 0 : time) + at.x[c];
            at.x[c] = at.x[c] * (p->mu > 0 ? 0 : time) + p->term[k][c];
        }
    if (p->mu > 0)
        hpc_kepler_drift(p->mu, time, at.x, at.v);
    return at;
}

double hpc_clearance(int kind, double distance, const double *x) {
    return (kind == HPC_EVENT_ESCAPE ? -1 : 1) * (sqrt(dot3(x, x)) - distance);
}

static bool may_cross(const relative_path *p, int kind, double distance) {
    double travel = 0;
    if (p->mu > 0)
        return hpc_apsides_of(p->mu, p->term[0], p->term[1]).near <= distance;
    for (int k = PATH_TERMS - 1; k > 0; k--)
        travel = (travel + sqrt(dot3(p->term[k], p->term[k]))) * fabs(p->span);
    return hpc_clearance(kind, distance, p->term[0]) <= travel;
}

typedef struct approach {
    bool is_clear, closes;
} approach;

static approach approach_at(const relative_path *p, int kind, double distance, double time) {
    const point_mass at = hpc_point_on_path(p, time);
    return (approach){hpc_clearance(kind, distance, at.x) > 0,
                      (kind == HPC_EVENT_ESCAPE ? -p->span : p->span) * dot3(at.x, at.v) < 0};
}

/* A piece of the path has at most one closest approach. Bisection ends there or at the crossing,
 * whichever comes first, so it also finds a body that is in and out again within the piece. */
double hpc_first_crossing(const relative_path *p, int kind, double distance) {
    enum {
        PIECES = 4
    };
    if (!may_cross(p, kind, distance))
        return NAN;
    approach last = approach_at(p, kind, distance, 0);
    for (int piece = 0; piece < PIECES; piece++) {
        double early = p->span * piece / PIECES, late = p->span * (piece + 1) / PIECES;
        const approach end = approach_at(p, kind, distance, late);
        bool crosses = !end.is_clear;
        for (int round = 0;
             round < (crosses ? 64 : 48) && (crosses || (last.closes && !end.closes)); round++) {
            const approach middle = approach_at(p, kind, distance, 0.5 * (early + late));
            *(middle.is_clear && (crosses || middle.closes) ? &early : &late) =
                0.5 * (early + late);
            crosses |= !middle.is_clear;
        }
        if (crosses)
            return late;
        last = end;
    }
    return NAN;
}
