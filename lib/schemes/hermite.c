/* HPC_HERMITE and HPC_REGULARISED for a simulation. */
#include "cpu/cpu.h"
#include "domain/all_gather.h"
#include "schemes/hermite_columns.h"
#include "schemes/hermite_kicks.h"
#include "schemes/obstacles.h"
#include "step/interrupt.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

typedef struct hermite_run {
    hermite_system system;
    buffer backup;
} hermite_run;

static hpc_status exchange(void *context, int64_t count, const hermite_pull *own,
                           hermite_pull *all) {
    return hpc_gather_shares(((sim_run *)context)->comm, count, sizeof *own / sizeof(double),
                             (const double *)own, (double *)all);
}

static hpc_status poll(void *context) {
    return hpc_poll_interrupt(context);
}

static hpc_status explain(const hermite_system *h, const orbit_failure *f, double time) {
    const int64_t body = h->number_in[h->orbits.slot_of[f->body]];
    char other[48] = "the central mass";
    if (f->nearest >= 0)
        (void)snprintf(other, sizeof other, "body %" PRId64,
                       h->number_in[h->orbits.slot_of[f->nearest]]);
    if (!isfinite(f->distance))
        return FAIL(
            HPC_ERROR_NUMERIC,
            "particle_sim_step: body %" PRId64
            " blew up at time %.9g: its position or velocity is no longer finite and within range",
            body, time + f->time);
    return FAIL(HPC_ERROR_NUMERIC,
                "particle_sim_step: body %" PRId64
                " and %s collide at time %.9g: at a distance of %.3g, no step down to dt / 2^%d "
                "can follow them; soften the force, or give them radii and an action for contacts",
                body, other, time + f->time, f->distance, DEEPEST_LEVEL);
}

/* To the end of the step, or to an earlier meeting. *reached gets how far that is. */
static hpc_status take_span(sim_run *run, hermite_system *h, const orbit_team *team, double time,
                            double *reached) {
    const sim_state *s = &run->state;
    double span = s->settings.dt - s->partway.done, most = span;
    orbit_failure failure = {0};
    if (run->accelerations) {
        TRY(hpc_span_for_callback(run, h, time, &most));
        span = fabs(span) < 1.001 * fabs(most) ? span : most;
        TRY(hpc_kick_orbits(run, h, time, 0.5 * span));
        TRY(hpc_orbits_refresh(&h->orbits, team));
    }
    const hpc_status status = hpc_hermite_advance(h, team, span, &run->crossings, &failure);
    TRY(status == HPC_ERROR_NUMERIC ? explain(h, &failure, time) : status);
    *reached = copysign(h->orbits.reached, span);
    for (int64_t k = 0; k < run->crossings.count; k++)
        ((crossing *)run->crossings.items.data)[k].time += time;
    return run->accelerations ? hpc_kick_orbits(run, h, time + *reached, *reached - 0.5 * span)
                              : HPC_OK;
}

static void copy_state(hermite_run *r, bool restores) {
    hermite_system *h = &r->system;
    void *const parts[] = {h->orbits.body, h->own_step, h->binaries};
    const size_t bytes[] = {(size_t)h->orbits.slots * sizeof *h->orbits.body,
                            (size_t)h->orbits.slots * sizeof *h->own_step,
                            (size_t)h->binary_count * sizeof *h->binaries};
    char *kept = r->backup.data;
    for (int k = 0; k < HPC_COUNT_OF(parts); kept += bytes[k++])
        memcpy(restores ? parts[k] : kept, restores ? kept : parts[k], bytes[k]);
}

/* Without pairs or kicks, the bodies go back by themselves. */
static hpc_status take_span_or_go_back(sim_run *run, hermite_run *r, const orbit_team *team,
                                       int64_t *taken) {
    sim_state *s = &run->state;
    hermite_system *h = &r->system;
    const bool backs_up = run->accelerations || h->binary_count > 0;
    double reached = 0;
    if (backs_up)
        copy_state(r, false);
    const hpc_status status = take_span(run, h, team, time_after(s, *taken), &reached);
    if (status != HPC_OK && backs_up)
        copy_state(r, true);
    if (status != HPC_OK)
        return run->crossings.count = 0, h->must_regroup = false, status;
    const double done = s->partway.done + reached;
    const bool is_whole =
        reached == s->settings.dt - s->partway.done || fabs(done) >= fabs(s->settings.dt);
    hpc_state_set_partway(s, is_whole ? 0 : done);
    *taken += is_whole;
    return HPC_OK;
}

static hpc_status regroup(sim_run *run, hermite_system *h, const orbit_team *team) {
    hpc_store_hermite(run, h, team);
    TRY(comm_agree_memory(run->comm, hpc_hermite_regroup(h, team), "the bodies' derivatives"));
    return hpc_hermite_start(h, team);
}

static hpc_status prepare(sim_run *run, hermite_run *r, const orbit_team *team) {
    cpu_executor *cpu = (cpu_executor *)run->on_host;
    sim_state *s = &run->state;
    if (cpu->method == &hpc_gravity_method && cpu->gravity.solver.law.needs_care)
        return BAD_ARGUMENT("particle_sim_step: these masses and distances would take %s out of "
                            "the range of a double; use other units",
                            s->integrator->whole);
    if (!(s->stale & STALE_ORBITS))
        return HPC_OK;
    TRY(hpc_load_hermite(run, &r->system, team));
    TRY(comm_agree_memory(
        run->comm,
        (!r->system.regularises && !run->accelerations) ||
            hpc_buffer_reserve(&r->backup, s->total + SOURCE_LANES + 1,
                               sizeof(hermite_body) + sizeof(double) + sizeof(binary)),
        "a copy of the bodies"));
    s->stale &= ~(unsigned)STALE_ORBITS;
    return HPC_OK;
}

static hpc_status advance(sim_run *run, void *memory, int64_t steps, int64_t *taken) {
    hermite_run *r = memory;
    sim_state *s = &run->state;
    const orbit_team team = {
        run->threads, comm_rank(run->comm),        comm_ranks(run->comm), exchange,
        run,          run->interrupt ? poll : NULL};
    hpc_status status = prepare(run, r, &team);
    bool has_moved = false, is_whole = true;
    while (status == HPC_OK && *taken < steps && run->crossings.count == 0) {
        has_moved |= (status = take_span_or_go_back(run, r, &team, taken)) == HPC_OK;
        if (status == HPC_OK && r->system.must_regroup)
            is_whole = (status = regroup(run, &r->system, &team)) == HPC_OK;
    }
    if (has_moved && is_whole && status != HPC_ERROR_TRANSPORT)
        hpc_store_hermite(run, &r->system, &team);
    if (has_moved)
        hpc_state_changed(s, CHANGE_BY_STEP);
    s->stale |= is_whole ? 0 : STALE_ORBITS;
    return status;
}

static void release(void *memory) {
    hpc_hermite_free(&((hermite_run *)memory)->system);
    hpc_buffer_free(&((hermite_run *)memory)->backup);
}

const whole_scheme hpc_hermite_scheme = {sizeof(hermite_run), hpc_obstacle_to_orbits, advance,
                                         release},
                   hpc_regularised_scheme = {sizeof(hermite_run), hpc_obstacle_to_orbits, advance,
                                             release};
