#include "step/driver.h"

#include "core/values.h"
#include "state/fit.h"
#include "step/callback.h"
#include "step/lists.h"
#include "step/sizes.h"

#include <inttypes.h>
#include <string.h>

static void add_stages(stage_list *to, const stage_list *from, double dt) {
    for (int k = 0; k < from->count; k++)
        to->of[to->count++] = (stage){from->of[k].kind, from->of[k].time * dt};
}

/* The closing stages of one step share their forces, and so their sweep, with the next opening. */
static void plan_sweep(const sim_run *run, bool opens, motion_rule *rule) {
    const sim_state *s = &run->state;
    rule->stages.count = 0;
    rule->moves = opens;
    if (run->closing_pending)
        add_stages(&rule->stages, &s->integrator->closing, s->settings.dt);
    if (opens)
        add_stages(&rule->stages,
                   s->settings.friction > 0 ? &s->integrator->in_bath : &s->integrator->opening,
                   s->settings.dt);
}

HPC_INLINE hpc_status sweep(sim_run *run, bool opens, motion_rule *rule) {
    sim_state *s = &run->state;
    executor *e = run->executor;
    const bool calls_back = s->settings.has_callback;
    if (calls_back)
        TRY(hpc_call_back(run, "particle_sim_step"));
    plan_sweep(run, opens, rule);
    if (s->stale & STALE_FORCES)
        TRY(hpc_refresh_lists(run, calls_back ? NULL : rule));
    if (calls_back && opens && s->integrator->closing.count > 0)
        TRY(hpc_back_up(run));
    TRY(hpc_run_heed(run, e->ops->sweep(e, rule)));
    if (e->ops->fetch && !run->store_is_behind) {
        run->store_is_behind = true;
        run->clock_of_store = s->clock;
        run->store_awaits_closing = run->closing_pending;
    }
    run->closing_pending = opens && s->integrator->closing.count > 0;
    if (opens)
        hpc_state_changed(s, CHANGE_BY_STEP);
    rule->heat.step += opens;
    return HPC_OK;
}

/* What ranks take the maxima of. */
enum {
    STRIDE,
    TRAVEL,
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
    findings[STRIDE] = (int64_t)bits_of(report.stride);
    findings[TRAVEL] = (int64_t)bits_of(report.travel);
    findings[MINUS_BLOWN] = -report.blown;
    findings[MINUS_BLOWN_IN_CLOSING] = -INT64_MAX;
    *moved = report.steps > 0;
    return status;
}

HPC_INLINE hpc_status agree_on_findings(sim_run *run, hpc_status status, int64_t *findings,
                                        bool moved) {
    TRY(hpc_run_heed(run, run->comm ? hpc_comm_agree_max(run->comm, status, findings, FINDINGS)
                                    : status));
    if (moved && needs_neighbours(&run->state.force) && run->executor->ops->list)
        hpc_note_stride(run, double_of((uint64_t)findings[STRIDE]),
                        double_of((uint64_t)findings[TRAVEL]));
    return HPC_OK;
}

HPC_INLINE hpc_status check_blown(const sim_run *run, int64_t minus_blown) {
    if (minus_blown == -INT64_MAX)
        return HPC_OK;
    return FAIL(HPC_ERROR_NUMERIC,
                "particle_sim_step: particle %" PRId64 " blew up in step %" PRId64
                ": its position or velocity is no longer finite and within range",
                -minus_blown, run->state.clock.steps);
}

HPC_INLINE hpc_status conclude(sim_run *run) {
    int64_t findings[FINDINGS];
    bool moved = false;
    const hpc_status status = take_report(run, findings, &moved);
    TRY(agree_on_findings(run, status, findings, moved));
    return check_blown(run, findings[MINUS_BLOWN]);
}

static bool may_close_unagreed(const sim_run *run) {
    const list_budget *list = &run->list;
    return run->comm && run->closing_pending && !run->state.settings.has_callback &&
           !run->executor->ops->fetch &&
           (!needs_neighbours(&run->state.force) || hpc_list_serves(run, 1.1 * list->last_stride));
}

/* Ranks save an all-reduce by closing a call's last step before they have agreed on its opening. If
 * the list then turns out not to have served, the velocities go back, and the step is closed again.
 */
static hpc_status close_and_conclude(sim_run *run, motion_rule *rule) {
    sim_state *s = &run->state;
    const bool has_list = needs_neighbours(&s->force);
    const size_t bytes = (size_t)s->store.count * row_size(&s->store, COLUMN_VELOCITY);
    int64_t findings[FINDINGS], closing[FINDINGS];
    bool moved = false;
    TRY(take_report(run, findings, &moved));
    if (has_list)
        memcpy(run->rows.data, store_column(&s->store, COLUMN_VELOCITY), bytes);
    TRY(sweep(run, false, rule));
    TRY(take_report(run, closing, &moved));
    findings[MINUS_BLOWN_IN_CLOSING] = closing[MINUS_BLOWN];
    TRY(agree_on_findings(run, HPC_OK, findings, true));
    if (has_list && !hpc_list_serves(run, 0)) {
        memcpy(store_column(&s->store, COLUMN_VELOCITY), run->rows.data, bytes);
        hpc_state_changed(s, CHANGE_BY_STEP);
        run->closing_pending = true;
    }
    TRY(check_blown(run, findings[MINUS_BLOWN]));
    return run->closing_pending ? HPC_OK : check_blown(run, findings[MINUS_BLOWN_IN_CLOSING]);
}

static hpc_status open_steps(sim_run *run, int64_t steps, motion_rule *rule) {
    executor *e = run->executor;
    while (steps > 0) {
        const int64_t batch = min64(steps, e->ops->sweeps_per_report);
        for (int64_t k = 0; k < batch; k++)
            TRY(sweep(run, true, rule));
        steps -= batch;
        TRY(steps == 0 && may_close_unagreed(run) ? close_and_conclude(run, rule) : conclude(run));
        if (steps > 1 && e->ops->run_ahead) {
            plan_sweep(run, true, rule);
            const int64_t taken = e->ops->run_ahead(e, rule, steps);
            run->state.clock.steps += taken;
            steps -= taken;
        }
    }
    return HPC_OK;
}

static hpc_status close_step(sim_run *run, motion_rule *rule) {
    TRY(sweep(run, false, rule));
    return conclude(run);
}

static hpc_status advance(sim_run *run, int64_t steps) {
    int64_t taken = 0;
    const hpc_status status = run->executor->ops->advance(run->executor, steps, &taken);
    run->state.clock.steps += taken;
    if (taken > 0)
        hpc_state_changed(&run->state, CHANGE_BY_STEP);
    return status;
}

hpc_status hpc_run_steps(sim_run *run, int64_t steps) {
    sim_state *s = &run->state;
    if (s->integrator->adaptive)
        return advance(run, steps);
    if (HPC_RARELY(s->store.present[COLUMN_GIVEN] && steps > 0)) {
        hpc_state_accept_wraps(s);
        TRY(hpc_run_heed(run, run->executor->ops->begin(run->executor)));
    }
    motion_rule rule;
    hpc_state_rule(s, &rule);
    hpc_status status = open_steps(run, steps, &rule);
    if (status == HPC_OK && run->closing_pending)
        status = close_step(run, &rule);
    if (!run->closing_pending || (status != HPC_ERROR_NUMERIC && status != HPC_ERROR_CALLBACK))
        return status;
    /* The last step that was opened is closed even so, and the first message is the one that
     * counts. */
    char message[ERROR_TEXT_SIZE];
    memcpy(message, hpc_last_error(), sizeof message);
    hpc_status closed = close_step(run, &rule);
    if (run->closing_pending && (closed == HPC_ERROR_NUMERIC || closed == HPC_ERROR_CALLBACK))
        closed = close_step(run, &rule);
    return closed == HPC_ERROR_DEVICE ? closed : FAIL(status, "%s", message);
}

hpc_status hpc_run_catch_up(sim_run *run) {
    executor *e = run->executor;
    if (run->closing_pending) {
        TRY(e->ops->begin(e));
        const hpc_status status = hpc_run_steps(run, 0);
        if (status != HPC_ERROR_NUMERIC)
            TRY(status);
    }
    return hpc_run_fetch(run);
}

/* Most settings reach a device with each sweep, so its particles can stay where they are. */
hpc_status hpc_run_set_settings(sim_run *run, const settings *next) {
    const settings *old = &run->state.settings;
    if (run->closing_pending || next->gm != old->gm ||
        !same_words(next, old, offsetof(settings, integrator)))
        TRY(hpc_run_catch_up(run));
    if (next->dt != old->dt)
        restart_clock(&run->clock_of_store, old->dt);
    hpc_state_set_settings(&run->state, next);
    return HPC_OK;
}

hpc_status hpc_run_begin(sim_run *run, const char *function, hpc_status status, uint64_t arguments,
                         executor *e, int threads) {
    sim_state *s = &run->state;
    enum {
        NEW_TEAM,
        NEEDS_WRAPPING
    };
    int64_t any[] = {[NEW_TEAM] = threads != run->threads, [NEEDS_WRAPPING] = false};
    /* Ranks must also agree on the kind of executor. */
    arguments = 2 * arguments + (e->ops->fetch != NULL);
    if (HPC_RARELY(s->stale & STALE_SIZES)) {
        TRY(comm_agree_on(run->comm, function, status, arguments));
        status = hpc_survey_sizes(run, function, status);
        s->stale &= status == HPC_OK ? ~(unsigned)STALE_SIZES : ~0U;
    }
    if (status == HPC_OK && (s->stale & STALE_FIT))
        status = hpc_check_fit(function, s, &any[NEEDS_WRAPPING]);
    TRY(run->comm
            ? hpc_comm_agree_on_max(run->comm, function, status, arguments, any, HPC_COUNT_OF(any))
            : status);
    if (!s->store.present[COLUMN_WRAPS] && (periodic_axes(&s->box) || s->box.skewed)) {
        const hpc_status added = comm_agree_memory(
            run->comm, hpc_store_add_column(&s->store, COLUMN_WRAPS), "unwrapped positions");
        s->store.present[COLUMN_WRAPS] = added == HPC_OK;
        s->unsent |= 1U << COLUMN_WRAPS;
        TRY(added);
    }
    if (any[NEEDS_WRAPPING]) {
        TRY(comm_agree_memory(run->comm,
                              hpc_store_reserve(&s->store, COLUMN_GIVEN, s->store.count, 0),
                              "wrapped positions"));
        hpc_wrap_positions(s);
    }
    s->stale &= ~(unsigned)STALE_FIT;
    if (e != run->executor || run->closing_pending || (s->stale & STALE_MODEL))
        TRY(hpc_run_catch_up(run));
    if (e != run->executor) {
        hpc_run_drop_executor(run);
        run->executor = e;
    }
    if (any[NEW_TEAM] && !e->ops->fetch)
        hpc_state_changed(s, CHANGE_THREADS);
    run->threads = threads;
    return hpc_run_heed(run, e->ops->begin(e));
}

void hpc_run_free(sim_run *run) {
    hpc_run_drop_executor(run);
    hpc_domain_free(&run->domain);
    hpc_buffer_free(&run->rows);
    hpc_buffer_free(&run->for_callback);
    hpc_buffer_free(&run->backup.columns);
    hpc_state_free(&run->state);
    hpc_comm_close(run->comm);
}
