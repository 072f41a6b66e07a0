#include "step/driver.h"
#include "step/sweep.h"
#include "step/terms.h"

#include <string.h>

/* Each sweep closes the last step and opens the next. */
static hpc_status open_steps(sim_run *run, int64_t steps, motion_rule *rule) {
    executor *e = run->executor;
    /* Terms on the host need the positions of every step. */
    const int64_t most =
        e->ops->fetch && !hpc_terms_suit_device(run, NULL) ? 1 : e->ops->sweeps_per_report;
    while (steps > 0) {
        const int64_t batch = min64(steps, most);
        for (int64_t k = 0; k < batch; k++)
            TRY(hpc_sweep(run, true, rule));
        steps -= batch;
        TRY(steps == 0 && hpc_may_close_early(run) ? hpc_close_early(run, rule)
                                                   : hpc_conclude(run));
        if (steps > 1 && e->ops->run_ahead) {
            hpc_plan_sweep(run, true, rule);
            const int64_t taken = e->ops->run_ahead(e, rule, steps);
            run->state.clock.steps += taken;
            steps -= taken;
        }
    }
    return HPC_OK;
}

static hpc_status close_step(sim_run *run, motion_rule *rule) {
    TRY(hpc_sweep(run, false, rule));
    const hpc_status status = hpc_conclude(run);
    run->closing_blew_up = status == HPC_ERROR_NUMERIC;
    return status;
}

/* In a longer call, the closing stages would have blown up together with the next opening. */
static hpc_status blow_up_in_next_step(sim_run *run, motion_rule *rule) {
    char message[ERROR_TEXT_SIZE];
    memcpy(message, hpc_last_error(), sizeof message);
    TRY(hpc_sweep(run, true, rule));
    TRY(hpc_conclude(run));
    return FAIL(HPC_ERROR_NUMERIC, "%s", message);
}

/* The last step that was opened is closed even so, and the first message is the one that counts. A
 * callback that fails meanwhile takes the run back by one step, which is then closed in turn. */
static hpc_status close_after_failure(sim_run *run, hpc_status status, motion_rule *rule) {
    char message[ERROR_TEXT_SIZE];
    memcpy(message, hpc_last_error(), sizeof message);
    hpc_status closed = HPC_ERROR_CALLBACK;
    for (int attempt = 0; attempt < 2 && run->closing_pending &&
                          (closed == HPC_ERROR_NUMERIC || closed == HPC_ERROR_CALLBACK);
         attempt++) {
        TRY(hpc_run_recover(run, run->executor->ops->begin(run->executor)));
        closed = close_step(run, rule);
    }
    return closed == HPC_ERROR_DEVICE ? closed : FAIL(status, "%s", message);
}

static hpc_status step_by_stages(sim_run *run, int64_t steps) {
    sim_state *s = &run->state;
    if (HPC_RARELY(s->store.present[COLUMN_GIVEN] && steps > 0)) {
        hpc_state_accept_wraps(s);
        TRY(hpc_run_recover(run, run->executor->ops->begin(run->executor)));
    }
    motion_rule rule;
    hpc_state_rule(s, &rule);
    run->closing_blew_up = run->term_failed = false;

    hpc_status status = open_steps(run, steps, &rule);
    if (status == HPC_OK && run->closing_pending)
        status = close_step(run, &rule);
    /* Springs advance when a step's forces are first found. That must not be left to a reading, or
     * to a time when the velocities may have been set anew. */
    if (status == HPC_OK && steps > 0 && s->force.kind == FORCE_CONTACT)
        status = hpc_update_terms(run, "particle_sim_step", &rule);

    if (run->closing_blew_up && steps > 0)
        status = blow_up_in_next_step(run, &rule);
    if (run->closing_pending && !run->term_failed &&
        (status == HPC_ERROR_NUMERIC || status == HPC_ERROR_CALLBACK))
        status = close_after_failure(run, status, &rule);
    run->backup.is_usable &= run->closing_pending;
    return status;
}

static hpc_status step_by_scheme(sim_run *run, int64_t steps) {
    int64_t taken = 0;
    const hpc_status status = run->scheme->advance(run, run->scheme_memory, steps, &taken);
    run->state.clock.steps += taken;
    if (taken > 0)
        hpc_state_changed(&run->state, CHANGE_BY_STEP);
    return status;
}

hpc_status hpc_run_steps(sim_run *run, int64_t steps) {
    return run->state.integrator->whole ? step_by_scheme(run, steps) : step_by_stages(run, steps);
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
