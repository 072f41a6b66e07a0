#include "step/device_copy.h"

void hpc_run_drop_executor(sim_run *run) {
    if (run->executor)
        run->executor->ops->release(run->executor);
    hpc_state_changed(&run->state, CHANGE_EXECUTOR);
}

hpc_status hpc_run_recover(sim_run *run, hpc_status status) {
    if (status == HPC_OK || !run->executor->ops->fetch)
        return status;
    if (run->store_is_behind) {
        run->state.clock = run->clock_of_store;
        run->closing_pending = run->store_awaits_closing;
        hpc_state_changed(&run->state, CHANGE_BY_STEP);
        run->state.store.present[COLUMN_TERM_FORCE] = run->store_has_terms;
    }
    run->store_is_behind = false;
    hpc_run_drop_executor(run);
    run->executor = run->on_host;
    return status;
}

void hpc_note_copy_ahead(sim_run *run, const motion_rule *rule) {
    if (run->store_is_behind)
        return;
    run->store_is_behind = true;
    run->clock_of_store = run->state.clock;
    run->store_awaits_closing = run->closing_pending;
    run->store_has_terms = run->state.store.present[COLUMN_TERM_FORCE] && !rule->finds_terms;
}

hpc_status hpc_run_fetch(sim_run *run) {
    if (!run->store_is_behind)
        return HPC_OK;
    const hpc_status status = run->executor->ops->fetch(run->executor);
    TRY(status == HPC_ERROR_MEMORY ? status : hpc_run_recover(run, status));
    run->store_is_behind = false;
    return HPC_OK;
}
