#include "step/batches.h"

#include "step/backup.h"
#include "step/driver.h"
#include "step/interrupt.h"
#include "step/resolution.h"
#include "step/terms.h"

#include <string.h>

/* About a tenth of a second's worth. A whole scheme polls by itself. */
static int64_t steps_between_polls(const sim_state *s) {
    const double n = (double)s->total + 4, pairs = n * (s->force.family == FAMILY_GRAVITY ? n : 64);
    return s->integrator->whole ? INT64_MAX : (int64_t)(0x1p26 / pairs) + 1;
}

/* A pair callback cannot report a failure. The interrupt callback does that for it. */
static hpc_status step_or_go_back(sim_run *run) {
    TRY(hpc_back_up_all(run));
    const hpc_status status = hpc_run_steps(run, 1),
                     polled = status == HPC_OK || status == HPC_ERROR_NUMERIC
                                  ? hpc_poll_interrupt(run)
                                  : HPC_OK;
    TRY(polled == HPC_STOPPED || (polled == HPC_OK && run->term_failed) ? hpc_restore_all(run)
                                                                        : polled);
    return polled == HPC_STOPPED ? polled : status;
}

static hpc_status go_back_and_step(sim_run *run, int64_t steps) {
    TRY(hpc_restore_all(run));
    TRY(hpc_run_recover(run, run->executor->ops->begin(run->executor)));
    return hpc_run_steps(run, steps);
}

/* A term such as a bond may fail in the middle of a step. A run repeats itself to the bit, so one
 * copy serves many steps: the run goes back to it, and stops one step earlier. A GPU shows only
 * that something blew up, so the host first repeats its steps to learn what. */
static hpc_status step_or_replay(sim_run *run, int64_t steps) {
    const int64_t start = run->state.clock.steps;
    TRY(hpc_back_up_all(run));
    hpc_status status = hpc_run_steps(run, steps);
    if (status == HPC_ERROR_NUMERIC && run->executor->ops->fetch &&
        hpc_terms_suit_device(run, NULL)) {
        run->replays = true;
        status = go_back_and_step(run, steps);
    }
    if (run->term_failed && run->closing_pending) {
        char message[ERROR_TEXT_SIZE];
        memcpy(message, hpc_last_error(), sizeof message);
        status = go_back_and_step(run, run->state.clock.steps - start - 1);
        status = status == HPC_OK ? FAIL(HPC_ERROR_NUMERIC, "%s", message) : status;
    }
    run->state.stale |= run->replays ? STALE_MODEL : 0;
    const bool has_replayed = run->replays;
    run->replays = false;
    if (status != HPC_OK || !has_replayed)
        return status;
    TRY(hpc_run_fetch(run));
    return hpc_run_recover(run, run->executor->ops->begin(run->executor));
}

hpc_status hpc_run_batches(sim_run *run, int64_t steps) {
    const sim_state *s = &run->state;
    for (; steps > 0 && run->interrupt && s->force.kind == FORCE_CALLBACK; steps--)
        TRY(step_or_go_back(run));
    while (steps > 0) {
        int64_t batch = run->interrupt ? min64(steps, steps_between_polls(s)) : steps;
        if (has_coarse_contacts(s)) {
            const int64_t since = s->clock.steps % STEPS_BETWEEN_RESOLUTION_CHECKS;
            TRY(since == 0 ? hpc_check_resolution(run, "particle_sim_step") : HPC_OK);
            batch = min64(batch, STEPS_BETWEEN_RESOLUTION_CHECKS - since);
        }
        const bool may_fail = s->term_flags & TERM_MAY_FAIL ||
                              (s->term_flags & TERM_WALKS_PAIRS && run->executor->ops->fetch);
        /* The caller's code may not repeat itself. */
        if (may_fail)
            batch =
                min64(batch,
                      s->term_flags & TERM_CALLS_HOST || s->force.kind == FORCE_CALLBACK ? 1 : 256);
        TRY(may_fail ? step_or_replay(run, batch) : hpc_run_steps(run, batch));
        steps -= batch;
        TRY(steps > 0 && run->interrupt ? hpc_poll_interrupt(run) : HPC_OK);
    }
    return HPC_OK;
}
