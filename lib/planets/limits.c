#include "planets/limits.h"
#include "kepler/kepler.h"

/* An event is about to end the run or the pair, if they come this close. */
static bool ends_in_event(const planetary_system *p, const point_mass *one, const point_mass *other,
                          double closest) {
    for (int kind = HPC_EVENT_CONTACT; kind <= HPC_EVENT_ENCOUNTER; kind++)
        if (action_for(&p->rules, kind) >= HPC_ACTION_STOP &&
            closest < event_distance(&p->rules, kind, one, other))
            return true;
    return false;
}

static double distance_after(const point_mass *d, double time) {
    const double x[] = {d->x[0] + time * d->v[0], d->x[1] + time * d->v[1],
                        d->x[2] + time * d->v[2]};
    return sqrt(dot3(x, x));
}

/* From `first` to `last` steps away. Returns how close they come, or NaN if all is well. */
static double passage_by_planet(const planetary_system *p, const point_mass *star,
                                const point_mass *one, const point_mass *other, double first,
                                double last) {
    const point_mass d = seen_from(one, *other),
                     out[] = {seen_from(star, *one), seen_from(star, *other)};
    const double time = -dot3(d.x, d.v) / (dot3(d.v, d.v) + LEAST_SQUARE),
                 closest = distance_after(&d, fmax(first, fmin(time / p->dt, last)) * p->dt),
                 ratio = closest / (HILL_RADII *
                                    sqrt(fmin(dot3(out[0].x, out[0].x), dot3(out[1].x, out[1].x))));
    return 3 * p->star_gm * ratio * ratio * ratio < one->mass + other->mass &&
                   !ends_in_event(p, one, other, distance_after(&d, time))
               ? closest
               : NAN;
}

/* A Kepler orbit by itself is exact at any step. */
static bool is_perturbed(const planetary_system *p, double own_gm) {
    return p->planets > (own_gm > 0) || has_effect(&p->primary) || p->has_callback;
}

static double passage_by_star(const planetary_system *p, const point_mass *star,
                              const point_mass *b, double first, double last) {
    const double mu = star->mass + b->mass;
    point_mass early = seen_from(star, *b), late = early;
    const double near = hpc_apsides_of(mu, early.x, early.v).near,
                 beta = hpc_conic_of(mu, early.x, early.v).beta;
    if (near >= p->star_reach || !is_perturbed(p, b->mass) || ends_in_event(p, star, b, near))
        return NAN;
    hpc_kepler_drift(mu, first * p->dt, early.x, early.v),
        hpc_kepler_drift(mu, last * p->dt, late.x, late.v);
    const bool turns =
        (dot3(early.x, early.v) * p->dt <= 0 && dot3(late.x, late.v) * p->dt >= 0) ||
        (beta > 0 && (last - first) * fabs(p->dt) * beta * sqrt(beta) > 0.5 * FULL_TURN * mu);
    return turns || fmin(dot3(early.x, early.x), dot3(late.x, late.x)) <
                        p->star_reach * p->star_reach
               ? near
               : NAN;
}

/* No ring between two apsides may come near the next one. Their centres differ by the star's
 * wobble. */
bool hpc_planets_are_quiet(planetary_system *p) {
    double outermost = is_perturbed(p, 1) ? 1.2 * p->star_reach : 0, wobble = 0, hill = 0;
    for (int64_t lane = 0; lane < p->planets; lane++) {
        const point_mass b = in_lane(p, lane);
        const apsides ring = hpc_apsides_of(p->mu[lane], b.x, b.v);
        if (!(0.98 * ring.near - wobble >
              outermost * (1 + (lane > 0 ? 1.26 * fmax(hill, p->hill[lane]) : 0))))
            return false;
        outermost = ring.far + wobble, wobble += p->share[lane] * ring.far,
        hill = fmax(hill, p->hill[lane]);
    }
    return true;
}

static double speed_between(const point_mass *one, const point_mass *other) {
    const point_mass d = seen_from(one, *other);
    return sqrt(dot3(d.v, d.v));
}

bool hpc_planets_pass_too_close(planetary_system *p, close_passage *found) {
    const kick_source *s = p->sources;
    hpc_find_reaches(p, p->sources);
    for (int64_t j = 1; j <= p->planets; j++)
        for (int64_t i = 0; i < j; i++) {
            const point_mass d = seen_from(&s[i].at, s[j].at);
            if (dot3(d.x, d.x) > 3 * (s[i].reach2 + s[j].reach2))
                continue;
            const double closest = i == 0
                                       ? passage_by_star(p, &s[0].at, &s[j].at, 0, 1)
                                       : passage_by_planet(p, &s[0].at, &s[i].at, &s[j].at, 0, 1);
            *found = (close_passage){{i, j}, closest, sqrt(dot3(d.v, d.v))};
            if (!isnan(closest))
                return true;
        }
    return false;
}

/* The star's reach is doubled, since a body gains speed as it falls. */
void hpc_find_reaches(const planetary_system *p, kick_source *sources) {
    sources[0].reach2 = is_perturbed(p, 0) ? 8 * p->star_reach * p->star_reach : -INFINITY;
    for (int64_t k = 1; k <= p->planets; k++) {
        const point_mass d = seen_from(&sources[0].at, sources[k].at);
        const double reach =
            p->hill[k - 1] * sqrt(dot3(d.x, d.x)) +
            JUDGED_SPAN * fabs(p->dt) * sqrt(dot3(sources[k].at.v, sources[k].at.v));
        sources[k].reach2 = 2 * reach * reach;
    }
}

void hpc_judge_test(planetary_system *p, const kick_source *sources, int64_t lane,
                    const point_mass *test, int64_t step) {
    lost_test *lost = &p->lost[lane - p->first_test];
    for (int64_t k = 0; k <= p->planets && lost->step == -1; k++) {
        const double closest =
            k == 0 ? passage_by_star(p, &sources[0].at, test, -JUDGED_SPAN, JUDGED_SPAN)
                   : passage_by_planet(p, &sources[0].at, &sources[k].at, test, -JUDGED_SPAN,
                                       JUDGED_SPAN);
        if (!isnan(closest))
            *lost = (lost_test){step, k, closest, speed_between(&sources[k].at, test)};
    }
}
