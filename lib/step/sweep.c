#include "step/sweep.h"
#include "step/backup.h"
#include "step/device_copy.h"
#include "step/lists.h"
#include "step/spin.h"
#include "step/terms.h"

#include <inttypes.h>
#include <string.h>

static void add_stages(stage_list *to, const stage_list *from, double dt) {
    for (int k = 0; k < from->count; k++)
        to->of[to->count++] = (stage){from->of[k].kind, from->of[k].time * dt};
}

void hpc_plan_sweep(const sim_run *run, bool opens, motion_rule *rule) {
    const sim_state *s = &run->state;
    rule->stages.count = 0;
    rule->moves = opens;
    if (run->closing_pending)
        add_stages(&rule->stages, &s->integrator->closing, s->settings.dt);
    if (opens)
        add_stages(&rule->stages,
                   s->settings.friction > 0 ? &s->integrator->with_thermostat
                                            : &s->integrator->opening,
                   s->settings.dt);
}

static hpc_status find_terms(sim_run *run, motion_rule *rule) {
    const hpc_status status = hpc_update_terms(run, "particle_sim_step", rule);
    if (status != HPC_OK)
        hpc_go_back(run);
    return status;
}

hpc_status hpc_sweep(sim_run *run, bool opens, motion_rule *rule) {
    sim_state *s = &run->state;
    executor *e = run->executor;
    const bool leaves_closing = opens && s->integrator->closing.count > 0;
    hpc_plan_sweep(run, opens, rule);
    if (s->term_flags)
        TRY(find_terms(run, rule));
    if (s->stale & STALE_FORCES)
        TRY(hpc_refresh_lists(run, s->term_flags ? NULL : rule));
    if (s->term_flags & TERM_CALLS_HOST && leaves_closing)
        TRY(hpc_back_up(run));

    if (s->force.kind == FORCE_CONTACT)
        TRY(hpc_kick_spins(run, rule));
    TRY(hpc_run_recover(run, e->ops->sweep(e, rule)));

    if (e->ops->fetch)
        hpc_note_copy_ahead(run, rule);
    run->closing_pending = leaves_closing;
    if (opens)
        hpc_state_changed(s, CHANGE_BY_STEP);
    s->stale |= s->store.also_on_ghosts ? STALE_GHOSTS : 0;
    rule->thermostat.step += opens;
    return HPC_OK;
}

/* What ranks take the maxima of. */
enum {
    DISPLACEMENT,
    SINCE_BUILD,
    MINUS_BLOWN,
    MINUS_BLOWN_IN_CLOSING,
    FINDINGS
};

/* Takes the executor's report, and advances the clock. */
HPC_INLINE hpc_status take_report(sim_run *run, int64_t *findings, bool *moved) {
    sweep_report report = {.blown = INT64_MAX};
    const hpc_status status = run->executor->ops->report(run->executor, &report);
    run->state.clock.steps += report.steps;
    run->state.clock.half_collisions += report.half_collisions;
    findings[DISPLACEMENT] = (int64_t)bits_of(report.displacement);
    findings[SINCE_BUILD] = (int64_t)bits_of(report.since_build);
    findings[MINUS_BLOWN] = -report.blown;
    findings[MINUS_BLOWN_IN_CLOSING] = -INT64_MAX;
    *moved = report.steps > 0;
    return status;
}

HPC_INLINE hpc_status agree_on_findings(sim_run *run, hpc_status status, int64_t *findings,
                                        bool moved) {
    TRY(hpc_run_recover(run, run->comm ? hpc_comm_agree_max(run->comm, status, findings, FINDINGS)
                                       : status));
    if (moved && needs_neighbours(&run->state.force) && run->executor->ops->list)
        hpc_note_displacement(run, double_of((uint64_t)findings[DISPLACEMENT]),
                              double_of((uint64_t)findings[SINCE_BUILD]));
    return HPC_OK;
}

HPC_NOINLINE static hpc_status explain_blow_up(const sim_run *run, int64_t number) {
    const store *s = &run->state.store;
    const double *mass = store_column(s, COLUMN_MASS);
    int64_t is_massless = false;
    for (int64_t row = 0; row < s->count; row++)
        is_massless |=
            store_ids(s)[row] == number && (mass ? mass[row] : s->fallback[COLUMN_MASS]) == 0;
    TRY(hpc_comm_agree_max(run->comm, HPC_OK, &is_massless, 1));
    return FAIL(HPC_ERROR_NUMERIC,
                "particle_sim_step: particle %" PRId64 " blew up in step %" PRId64 ": %s", number,
                run->state.clock.steps,
                is_massless && (s->present[COLUMN_EXTERNAL] || s->present[COLUMN_DRAG] ||
                                run->terms[TERM_caller] || run->terms[TERM_bonded])
                    ? "it is massless, and a force or a drag on a mass of 0 is an infinite "
                      "acceleration; give it a mass, or use particle_sim_set_acceleration_callback"
                    : "its position or velocity is no longer finite and within range");
}

HPC_INLINE hpc_status check_blown(const sim_run *run, int64_t minus_blown) {
    return minus_blown == -INT64_MAX ? HPC_OK : explain_blow_up(run, -minus_blown);
}

hpc_status hpc_conclude(sim_run *run) {
    int64_t findings[FINDINGS];
    bool moved = false;
    const hpc_status status = take_report(run, findings, &moved);
    TRY(agree_on_findings(run, status, findings, moved));
    return check_blown(run, findings[MINUS_BLOWN]);
}

bool hpc_may_close_early(const sim_run *run) {
    const list_budget *list = &run->list;
    return run->comm && run->closing_pending && !run->state.term_flags &&
           !run->executor->ops->fetch &&
           (!needs_neighbours(&run->state.force) ||
            hpc_list_serves(run, 1.1 * list->last_displacement));
}

/* If the list turns out not to have served, the velocities go back, and the step is
 * closed again. */
hpc_status hpc_close_early(sim_run *run, motion_rule *rule) {
    sim_state *s = &run->state;
    const bool has_list = needs_neighbours(&s->force);
    const size_t bytes = (size_t)s->store.count * row_size(&s->store, COLUMN_VELOCITY);
    int64_t findings[FINDINGS], closing[FINDINGS];
    bool moved = false;
    TRY(take_report(run, findings, &moved));
    if (has_list)
        memcpy(run->rows.data, store_column(&s->store, COLUMN_VELOCITY), bytes);
    TRY(hpc_sweep(run, false, rule));
    TRY(take_report(run, closing, &moved));
    findings[MINUS_BLOWN_IN_CLOSING] = closing[MINUS_BLOWN];
    TRY(agree_on_findings(run, HPC_OK, findings, true));
    if (has_list && !hpc_list_serves(run, 0)) {
        memcpy(store_column(&s->store, COLUMN_VELOCITY), run->rows.data, bytes);
        hpc_state_changed(s, CHANGE_BY_STEP);
        run->closing_pending = true;
    }
    TRY(check_blown(run, findings[MINUS_BLOWN]));
    run->closing_blew_up = !run->closing_pending && findings[MINUS_BLOWN_IN_CLOSING] != -INT64_MAX;
    return run->closing_pending ? HPC_OK : check_blown(run, findings[MINUS_BLOWN_IN_CLOSING]);
}
