#include "step/begin.h"
#include "core/values.h"
#include "state/fit.h"
#include "step/sizes.h"
#include "step/terms.h"

#include <stdlib.h>

/* Most settings reach a device with each sweep, so its particles can stay where they are. */
hpc_status hpc_run_set_settings(sim_run *run, const settings *next) {
    const settings *old = &run->state.settings;
    if (run->closing_pending || next->gm != old->gm ||
        next->pair_friction + old->pair_friction > 0 ||
        !same_words(&next->primary, &old->primary,
                    offsetof(settings, backend) - offsetof(settings, primary)) ||
        !same_words(next, old, offsetof(settings, integrator)))
        TRY(hpc_run_catch_up(run));
    if (next->dt != old->dt)
        restart_clock(&run->clock_of_store, old->dt);
    hpc_state_set_settings(&run->state, next);
    return HPC_OK;
}

static hpc_status wrap_positions(sim_run *run, bool any_outside) {
    sim_state *s = &run->state;
    if (!s->store.present[COLUMN_WRAPS] && (periodic_axes(&s->box) || s->box.skewed)) {
        const hpc_status added = comm_agree_memory(
            run->comm, hpc_store_add_column(&s->store, COLUMN_WRAPS), "unwrapped positions");
        s->store.present[COLUMN_WRAPS] = added == HPC_OK;
        s->unsent |= 1U << COLUMN_WRAPS;
        TRY(added);
    }
    if (any_outside) {
        TRY(comm_agree_memory(run->comm,
                              hpc_store_reserve(&s->store, COLUMN_GIVEN, s->store.count, 0),
                              "wrapped positions"));
        hpc_wrap_positions(s);
    }
    return HPC_OK;
}

hpc_status hpc_run_fit_terms(sim_run *run, const char *function) {
    sim_state *s = &run->state;
    const bool is_replicated = hpc_needs_supercell(s->store.dim, &s->force, &s->box);
    if (is_replicated != s->force.is_replicated) {
        TRY(hpc_run_fetch(run));
        s->force.is_replicated = is_replicated;
        hpc_state_changed(s, CHANGE_EXECUTOR);
        s->stale |= STALE_TOTALS | STALE_GHOSTS | STALE_BORDERS;
    }
    return hpc_follow_needs(run, function);
}

hpc_status hpc_run_begin(sim_run *run, const char *function, hpc_status status, uint64_t arguments,
                         executor *e, int threads) {
    sim_state *s = &run->state;
    enum {
        NEW_TEAM,
        NEEDS_WRAPPING
    };
    int64_t any[] = {[NEW_TEAM] = threads != run->threads, [NEEDS_WRAPPING] = false};
    if (HPC_RARELY(s->settings.needs_accelerations && !run->accelerations) && status == HPC_OK)
        status = BAD_ARGUMENT("%s: a checkpoint cannot hold an acceleration callback; set it "
                              "again, or remove it, with particle_sim_set_acceleration_callback",
                              function);
    /* Ranks must also agree on the kind of executor. */
    arguments = 2 * arguments + (e->ops->fetch != NULL);
    if (HPC_RARELY(s->stale & STALE_SIZES)) {
        TRY(comm_agree_on(run->comm, function, status, arguments));
        status = hpc_survey_sizes(run, function, status);
        s->stale &= status == HPC_OK ? ~(unsigned)STALE_SIZES : ~0U;
    }
    if (HPC_RARELY(s->stale & STALE_FIT)) {
        TRY(comm_agree_on(run->comm, function, status, arguments));
        status = hpc_run_fit_terms(run, function);
    }
    if (status == HPC_OK && (s->stale & STALE_FIT))
        status = hpc_check_fit(function, s, &any[NEEDS_WRAPPING]);
    if (status == HPC_OK && (s->stale & STALE_FIT))
        status = hpc_check_terms(run, function);
    TRY(run->comm
            ? hpc_comm_agree_on_max(run->comm, function, status, arguments, any, HPC_COUNT_OF(any))
            : status);
    TRY(wrap_positions(run, any[NEEDS_WRAPPING]));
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
    return hpc_run_recover(run, e->ops->begin(e));
}

hpc_status hpc_run_use_scheme(sim_run *run, const whole_scheme *next) {
    if (next == run->scheme)
        return HPC_OK;
    if (run->scheme)
        run->scheme->release(run->scheme_memory);
    free(run->scheme_memory);
    run->scheme = NULL;
    run->scheme_memory = next ? hpc_allocate_zeroed(1, next->size) : NULL;
    run->state.stale |= STALE_ORBITS;
    if (next)
        TRY(comm_agree_memory(run->comm, run->scheme_memory != NULL, "the integrator"));
    run->scheme = next;
    return HPC_OK;
}

void hpc_run_free(sim_run *run) {
    hpc_run_drop_executor(run);
    hpc_domain_free(&run->domain);
    hpc_buffer_free(&run->rows), hpc_buffer_free(&run->crossings.items),
        hpc_buffer_free(&run->kicks);
    hpc_buffer_free(&run->gathered), hpc_buffer_free(&run->ends_of_step);
    hpc_run_free_terms(run);
    hpc_run_use_scheme(run, NULL);
    free(run->scheme_memory);
    hpc_buffer_free(&run->backup.columns);
    hpc_buffer_free(&run->backup.wrap_log);
    hpc_buffer_free(&run->whole_backup.columns);
    hpc_state_free(&run->state);
    hpc_comm_close(run->comm);
}
