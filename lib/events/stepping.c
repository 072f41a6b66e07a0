#include "events/stepping.h"
#include "accelerations/kicks.h"
#include "encounters/whole_step.h"
#include "events/actions.h"
#include "step/all_bodies.h"
#include "step/batches.h"
#include "step/begin.h"
#include "step/interrupt.h"

hpc_status hpc_check_events(const sim_run *run, const whole_scheme *scheme_in_use,
                            const char *function) {
    const sim_state *s = &run->state;
    const char *obstacle = scheme_in_use ? scheme_in_use->obstacle(run) : NULL;
    if (obstacle)
        return BAD_ARGUMENT(
            "%s: %s integrates smooth gravity alone, and cannot serve %s; use HPC_VELOCITY_VERLET",
            function, s->integrator->whole, obstacle);
    if (watches_events(&s->settings.events) && s->force.family != FAMILY_GRAVITY)
        return BAD_ARGUMENT(
            "%s: events need gravity; call particle_sim_set_gravity, whose g may be 0", function);
    return HPC_OK;
}

static hpc_status one_step(sim_run *run) {
    return has_accelerations(&run->state.settings) ? hpc_kicked_step(run) : hpc_run_batches(run, 1);
}

static hpc_status watched_step(sim_run *run) {
    const sim_state *s = &run->state;
    TRY(comm_agree_memory(run->comm,
                          hpc_buffer_reserve(&run->ends_of_step, s->total + 1,
                                             2 * sizeof(point_mass) + sizeof(double)),
                          "a copy of the bodies"));
    point_mass *before = run->ends_of_step.data, *after = before + s->total;
    const taken_step step = {s->total, before, after, time_after(s, 0), s->settings.dt, 0};
    TRY(hpc_gather_bodies(run, before));
    TRY(one_step(run));
    TRY(hpc_gather_bodies(run, after));
    hpc_find_crossings(&s->settings.events, &step, (double *)(after + s->total), &run->crossings);
    return HPC_OK;
}

/* A whole scheme finds events by itself, and returns as soon as it has some. */
static hpc_status step_to_events(sim_run *run, int64_t steps, bool *stops) {
    const sim_state *s = &run->state;
    const hpc_status status = s->integrator->whole                  ? hpc_run_batches(run, steps)
                              : watches_events(&s->settings.events) ? watched_step(run)
                                                                    : one_step(run);
    if (run->crossings.count == 0 && !run->crossings.lacks_memory)
        return status;
    TRY(hpc_act_on_crossings(run, stops));
    TRY(status);
    return *stops ? HPC_OK
                  : hpc_run_begin(run, "particle_sim_step",
                                  hpc_check_events(run, run->scheme, "particle_sim_step"), 0,
                                  run->executor, run->threads);
}

hpc_status hpc_run_with_events(sim_run *run, int64_t steps) {
    const sim_state *s = &run->state;
    if (!s->integrator->whole && !has_accelerations(&s->settings) &&
        !watches_events(&s->settings.events))
        return hpc_run_batches(run, steps);
    while (steps > 0) {
        const int64_t start = s->clock.steps;
        bool stops = false;
        TRY(step_to_events(run, steps, &stops));
        if (stops)
            return HPC_STOPPED;
        steps -= s->clock.steps - start;
        TRY(steps > 0 && run->interrupt ? hpc_poll_interrupt(run) : HPC_OK);
    }
    return HPC_OK;
}
