#include "step/callback.h"

#include "core/values.h"
#include "domain/home.h"

#include <float.h>
#include <inttypes.h>
#include <string.h>

static void copy_moving_columns(sim_run *run, bool to_backup) {
    store *s = &run->state.store;
    char *kept = run->backup.columns.data;
    for (column_set left = present_columns(s) & columns_with(MOVES); left != 0; left &= left - 1) {
        const column c = (column)__builtin_ctz(left);
        const size_t bytes = (size_t)s->count * row_size(s, c);
        memcpy(to_backup ? kept : s->data[c].data, to_backup ? s->data[c].data : kept, bytes);
        kept += bytes;
    }
}

hpc_status hpc_back_up(sim_run *run) {
    const store *s = &run->state.store;
    step_backup *backup = &run->backup;
    TRY(comm_agree_memory(
        run->comm,
        hpc_buffer_reserve(&backup->columns,
                           s->count * hpc_record_width(s, present_columns(s) & columns_with(MOVES)),
                           sizeof(double)),
        "a copy of the particles"));
    copy_moving_columns(run, true);
    *backup = (step_backup){backup->columns, run->state.clock, run->closing_pending, true};
    return HPC_OK;
}

/* No row has moved since the backup, and the forces of that time have not been overwritten. */
static void go_back(sim_run *run) {
    copy_moving_columns(run, false);
    run->state.clock = run->backup.clock;
    run->closing_pending = run->backup.closing_pending;
    hpc_state_changed(&run->state, CHANGE_ARRANGEMENT);
    run->state.store.present[COLUMN_CALLED] = true;
}

static hpc_status ask_caller(const sim_state *s, const char *function, const double *x,
                             const double *v, double *forces) {
    const int64_t values = s->brought * s->store.dim;
    const double time = clock_time(&s->clock, s->settings.dt);
    memset(forces, 0, (size_t)values * sizeof *forces);
    const int result = s->callback(s->user, time, s->brought, x, v, forces);
    if (result != 0)
        return FAIL(HPC_ERROR_CALLBACK, "%s: the force callback returned %d at time %g", function,
                    result, time);
    const int64_t bad = hpc_first_outside(forces, values, -DBL_MAX, DBL_MAX);
    return bad == values
               ? HPC_OK
               : FAIL(HPC_ERROR_NUMERIC,
                      "%s: the force callback gave particle %" PRId64 " a force of %g at time %g",
                      function, s->first + bad / s->store.dim, forces[bad], time);
}

static hpc_status find_forces(sim_run *run, const char *function) {
    sim_state *state = &run->state;
    store *s = &state->store;
    const int64_t values = round_up(state->brought * s->dim, LINE_DOUBLES);
    const int threads = light_threads(run);
    const bool allocated = hpc_buffer_reserve(&run->for_callback, 3 * values, sizeof(double)) &&
                           hpc_store_reserve(s, COLUMN_CALLED, s->count, 0);
    TRY(comm_agree_memory(run->comm, allocated, "the arrays of the force callback"));
    double *x = run->for_callback.data, *v = x + values, *forces = v + values;
    TRY(hpc_send_home(run->comm, s, COLUMN_POSITION, store_column(s, COLUMN_POSITION), x, threads));
    TRY(hpc_send_home(run->comm, s, COLUMN_VELOCITY, store_column(s, COLUMN_VELOCITY), v, threads));
    TRY(comm_agree(run->comm, ask_caller(state, function, x, v, forces)));
    assignment done;
    s->present[COLUMN_CALLED] = true;
    const hpc_status status =
        hpc_take_from_home(run->comm, s, COLUMN_CALLED, forces, NULL, threads, &done);
    hpc_store_clear_padding(s);
    s->present[COLUMN_CALLED] = status == HPC_OK;
    return status;
}

hpc_status hpc_call_back(sim_run *run, const char *function) {
    const sim_state *s = &run->state;
    if (!s->settings.has_callback)
        return HPC_OK;
    if (!s->callback)
        return BAD_ARGUMENT("%s: a checkpoint cannot hold a force callback; set it again, or "
                            "remove it, with particle_sim_set_force_callback",
                            function);
    const hpc_status status = s->store.present[COLUMN_CALLED] ? HPC_OK : find_forces(run, function);
    if (status != HPC_OK && run->backup.is_usable)
        go_back(run);
    run->backup.is_usable = false;
    return status;
}
