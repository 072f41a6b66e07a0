#include "schemes/splitting.h"
#include "accelerations/callback.h"
#include "encounters/whole_step.h"
#include "planets/jacobi.h"
#include "planets/limits.h"
#include "schemes/obstacles.h"
#include "schemes/split_columns.h"
#include "step/interrupt.h"

#include <inttypes.h>
#include <string.h>

const char *hpc_obstacle_to_splitting(const sim_run *run) {
    const sim_state *s = &run->state;
    if (hpc_obstacle_to_orbits(run))
        return hpc_obstacle_to_orbits(run);
    if (s->force.family != FAMILY_GRAVITY || !(s->force.gravity.g > 0))
        return "bodies that do not attract each other";
    return s->force.gravity.softening > 0 ? "softening"
           : s->settings.gm != 0          ? "a central mass beside the star in row 0"
                                          : NULL;
}

void hpc_release_splitting(void *memory) {
    hpc_buffer_free(&((split_run *)memory)->memory);
    hpc_buffer_free(&((split_run *)memory)->system.memory);
}

static int64_t body_of_source(const planetary_system *p, int64_t source) {
    return source == 0 ? 0 : p->body_in[source - 1];
}

static hpc_status check_next_step(const sim_state *s, planetary_system *p, double time) {
    close_passage c;
    hpc_locate_sources(p, p->sources);
    if (!hpc_planets_pass_too_close(p, &c))
        return HPC_OK;
    const int64_t one = body_of_source(p, c.source[0]), other = body_of_source(p, c.source[1]);
    if (one == 0)
        return FAIL(HPC_ERROR_NUMERIC,
                    "particle_sim_step: at time %.9g, body %" PRId64
                    " passes %.3g from the star, body 0, too fast for a dt of %g under %s; use a "
                    "dt under %.2g, or HPC_HERMITE",
                    time, other, c.distance, p->dt, s->integrator->whole,
                    0.25 * c.distance * sqrt(c.distance / p->star_gm));
    return FAIL(HPC_ERROR_NUMERIC,
                "particle_sim_step: at time %.9g, bodies %" PRId64 " and %" PRId64
                " come within %.3g, which is under %g Hill radii, and %s cannot follow a close "
                "encounter; go on with HPC_HERMITE",
                time, min64(one, other), max64(one, other), c.distance, HILL_RADII,
                s->integrator->whole);
}

/* The caller's kick lies in the middle of gravity's, whose velocities it may depend on. */
static hpc_status step_with_callback(sim_run *run, split_run *r, double time) {
    planetary_system *p = &r->system;
    const int64_t dim = run->state.store.dim;
    time -= r->method->closing * p->dt;
    for (int at = 0; at < r->method->step.count; at++) {
        const split_stage next = r->method->step.stages[at];
        double *a = NULL;
        hpc_split_move(p, &(split_batch){&(split_stage){next.drift, 0.5 * next.kick}, 1, -1, 1},
                       run->threads);
        hpc_from_jacobi(p, r->after);
        TRY(hpc_mean_acceleration_of_all(run, time += next.drift * p->dt, next.kick * p->dt,
                                         r->after, &a));
        for (int64_t k = 0; k < run->state.total * 3; k++)
            r->after[k / 3].x[k % 3] = 0,
                                  r->after[k / 3].v[k % 3] =
                                      k % 3 < dim ? next.kick * p->dt * a[k / 3 * dim + k % 3] : 0;
        hpc_add_as_jacobi(p, r->after);
        hpc_split_move(p,
                       &(split_batch){&(split_stage){0, 0.5 * next.kick}, 1,
                                      at == r->method->step.judged ? 0 : -1, 1},
                       run->threads);
    }
    return HPC_OK;
}

static hpc_status step_or_go_back(sim_run *run, split_run *r, double time) {
    planetary_system *p = &r->system;
    const size_t bytes = 6 * (size_t)p->lanes * sizeof(double);
    memcpy(r->kept, p->state, bytes);
    const hpc_status status = step_with_callback(run, r, time);
    if (status != HPC_OK)
        memcpy(p->state, r->kept, bytes);
    for (int64_t k = 0; k < p->tests && status != HPC_OK; k++)
        p->lost[k].step = min64(p->lost[k].step, -1);
    return status;
}

static void report_lost_tests(sim_run *run, planetary_system *p, int64_t taken) {
    for (int64_t k = 0; k < p->tests; k++) {
        lost_test *lost = &p->lost[k];
        if (lost->step < 0)
            continue;
        hpc_add_crossing(
            &run->crossings,
            (crossing){HPC_EVENT_ENCOUNTER,
                       true,
                       {body_of_source(p, lost->source), p->body_in[p->first_test + k]},
                       time_after(&run->state, taken + lost->step) + 0.5 * p->dt,
                       lost->distance,
                       lost->speed});
        hpc_state_note(&run->state,
                       "Some massless bodies have passed too close to the star or a planet for a "
                       "fixed step, and their orbits are wrong from then on. An encounter event "
                       "names each; follow those with HPC_HERMITE.\n");
        lost->step = LOST_EARLIER;
    }
}

/* Only a system that is quiet takes many steps between two looks at it. */
static hpc_status take_batch(sim_run *run, split_run *r, int64_t most, int64_t *taken) {
    const sim_state *s = &run->state;
    planetary_system *p = &r->system;
    const bool is_quiet = !p->has_callback && hpc_planets_are_quiet(p),
               watches = watches_events(&p->rules);
    const double time = time_after(s, *taken);
    split_batch batch = r->method->step;
    batch.steps = is_quiet && !watches ? min64(most, p->most_kicks / batch.count) : 1;
    TRY(is_quiet ? HPC_OK : check_next_step(s, p, time));
    if (watches)
        hpc_read_splitting(run, r, false, r->before);
    if (p->has_callback)
        TRY(step_or_go_back(run, r, time));
    else
        hpc_split_move(p, &batch, run->threads);
    if (watches) {
        hpc_read_splitting(run, r, false, r->after);
        hpc_find_crossings(&p->rules,
                           &(taken_step){s->total, r->before, r->after, time, p->dt, p->g},
                           r->travel, &run->crossings);
    }
    report_lost_tests(run, p, *taken);
    *taken += batch.steps;
    r->work_since_poll += batch.steps * batch.count * (s->total + 32) * (p->planets + 8);
    return HPC_OK;
}

hpc_status hpc_advance_by_splitting(sim_run *run, const splitting *method, split_run *r,
                                    int64_t steps, int64_t *taken) {
    sim_state *s = &run->state;
    hpc_status status = HPC_OK;
    if (s->total == 0)
        return *taken = steps, HPC_OK;
    TRY(s->stale & STALE_ORBITS ? hpc_load_splitting(run, method, r) : HPC_OK);
    s->stale &= ~(unsigned)STALE_ORBITS;
    while (status == HPC_OK && *taken < steps &&
           (run->crossings.count == 0 || !watches_events(&s->settings.events))) {
        status = take_batch(run, r, steps - *taken, taken);
        if (status == HPC_OK && run->interrupt && r->work_since_poll > 1 << 24 && *taken < steps)
            r->work_since_poll = 0, status = hpc_poll_interrupt(run);
    }
    if (*taken == 0 || hpc_store_splitting(run, r))
        return status;
    *taken = run->crossings.count = 0, s->stale |= STALE_ORBITS;
    return FAIL(HPC_ERROR_NUMERIC,
                "particle_sim_step: after time %.9g a body blew up: its position or velocity is no "
                "longer finite and within range",
                time_after(s, 0));
}
