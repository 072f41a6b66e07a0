#include "step/backup.h"
#include "core/team.h"
#include "motion/move.h"
#include "state/transfer.h"
#include "step/device_copy.h"
#include "step/terms.h"

#include <string.h>

static void copy_columns(sim_run *run, const step_backup *backup, bool to_backup) {
    const store *s = &run->state.store;
    char *kept = backup->columns.data;
    for (column_set left = backup->kept; left != 0; left &= left - 1) {
        const column c = (column)__builtin_ctz(left);
        const size_t bytes = (size_t)backup->count * row_size(s, c);
        hpc_team_copy(run->threads, to_backup ? kept : s->data[c].data,
                      to_backup ? s->data[c].data : kept, bytes);
        kept += bytes;
    }
}

static hpc_status back_up(sim_run *run, column_set columns, step_backup *backup) {
    store *s = &run->state.store;
    TRY(hpc_run_fetch(run));
    TRY(comm_agree_memory(run->comm,
                          hpc_buffer_reserve(&backup->columns,
                                             s->count * hpc_record_width(s, columns),
                                             sizeof(double)),
                          "a copy of the particles"));
    backup->clock = run->state.clock, backup->closing_pending = run->closing_pending;
    backup->is_usable = true, backup->kept = columns, backup->count = s->count;
    copy_columns(run, backup, true);
    return HPC_OK;
}

static void restore(sim_run *run, const step_backup *backup) {
    copy_columns(run, backup, false);
    run->state.clock = backup->clock;
    run->closing_pending = backup->closing_pending;
    run->store_is_behind = false;
    hpc_state_changed(&run->state, CHANGE_ARRANGEMENT);
}

static bool reserve_log(step_backup *backup, int64_t count) {
    const size_t before = backup->wrap_log.bytes;
    if (!hpc_buffer_reserve(&backup->wrap_log, count, sizeof(wrap_record)))
        return false;
    if (backup->wrap_log.bytes != before)
        memset(backup->wrap_log.data, 0, backup->wrap_log.bytes);
    return true;
}

hpc_status hpc_back_up(sim_run *run) {
    const store *s = &run->state.store;
    step_backup *backup = &run->backup;
    const bool borrows = backup->was_just_given && !run->executor->ops->fetch &&
                         !s->present[COLUMN_SPIN] && reserve_log(backup, s->count);
    backup->given_x = borrows ? backup->given_x : NULL;
    backup->sweeps++;
    return back_up(run, borrows ? 0 : present_columns(s) & columns_with(MOVES), backup);
}

static void take_back_what_was_given(store *s, const step_backup *backup) {
    const wrap_record *log = backup->wrap_log.data;
    double *wraps = store_column(s, COLUMN_WRAPS);
    hpc_store_assign(s, COLUMN_POSITION, backup->given_x, store_ids(s), NULL, 1);
    hpc_store_assign(s, COLUMN_VELOCITY, backup->given_v, store_ids(s), NULL, 1);
    for (int64_t row = 0; wraps && row < s->count; row++)
        if (log[row].sweep == backup->sweeps)
            copy_row(wraps + row * row_width(s->dim), log[row].wraps, s->dim);
}

/* No row has moved since the backup, and the forces of that time have not been overwritten. */
void hpc_go_back(sim_run *run) {
    if (!run->backup.is_usable)
        return;
    if (run->backup.given_x)
        take_back_what_was_given(&run->state.store, &run->backup);
    restore(run, &run->backup);
    run->state.store.present[COLUMN_TERM_FORCE] = true;
    run->backup.is_usable = false;
}

hpc_status hpc_back_up_all(sim_run *run) {
    TRY(comm_agree_memory(run->comm, hpc_back_up_terms(run, false), "a copy of the terms"));
    return back_up(run, present_columns(&run->state.store), &run->whole_backup);
}

hpc_status hpc_restore_all(sim_run *run) {
    const step_backup *backup = &run->whole_backup;
    store *s = &run->state.store;
    bool allocated = hpc_back_up_terms(run, true);
    for (column c = 0; c < COLUMNS; c++)
        allocated =
            allocated && (!(backup->kept >> c & 1) || hpc_store_reserve(s, c, backup->count, 0));
    TRY(comm_agree_memory(run->comm, allocated, "going back a step"));
    restore(run, backup);
    for (column c = 0; c < COLUMNS; c++)
        s->present[c] = backup->kept >> c & 1;
    s->count = backup->count, s->ghosts = 0, s->in_order = false;
    hpc_store_clear_padding(s);
    return HPC_OK;
}
