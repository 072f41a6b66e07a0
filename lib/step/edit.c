#include "step/edit.h"

#include "domain/home.h"
#include "step/driver.h"
#include "step/lists.h"

#include <math.h>

/* Whether every value on every rank is *shared, so that the column need not be stored. */
static hpc_status find_shared(sim_run *run, column c, const double *values, bool *uniform,
                              double *shared) {
    const sim_state *s = &run->state;
    const int64_t own = s->brought > 0 ? integer_at(values) : 0;
    int64_t maxima[] = {!hpc_is_uniform(s->store.dim, c, values, s->brought),
                        s->brought > 0 ? own : INT64_MIN, s->brought > 0 ? ~own : INT64_MIN};
    TRY(hpc_comm_agree_max(run->comm, HPC_OK, maxima, HPC_COUNT_OF(maxima)));
    *uniform = s->total == 0 || (!maxima[0] && maxima[1] == ~maxima[2]);
    *shared = s->total == 0 ? column_specs[c].fallback : double_of((uint64_t)maxima[1]);
    return HPC_OK;
}

static hpc_status assign(sim_run *run, column c, const double *values, int threads,
                         assignment *done) {
    store *s = &run->state.store;
    bool uniform = false;
    double shared = 0;
    if (!column_has(c, ALWAYS))
        TRY(find_shared(run, c, values, &uniform, &shared));
    if (uniform) {
        done->changed = s->present[c] || bits_of(shared) != bits_of(s->fallback[c]);
        s->present[c] = false;
        s->fallback[c] = shared;
        return HPC_OK;
    }
    const bool was_present = s->present[c];
    hpc_status status = was_present ? HPC_OK
                                    : comm_agree_memory(run->comm, hpc_store_add_column(s, c),
                                                        "a column of particles");
    if (status == HPC_OK)
        status = hpc_take_from_home(run->comm, s, c, values, &run->state.box, threads, done);
    s->present[c] = was_present || status == HPC_OK;
    TRY(status);
    int64_t maxima[] = {done->changed || !was_present, (int64_t)bits_of(done->furthest2)};
    TRY(hpc_comm_agree_max(run->comm, HPC_OK, maxima, HPC_COUNT_OF(maxima)));
    *done = (assignment){maxima[0], double_of((uint64_t)maxima[1])};
    return HPC_OK;
}

hpc_status hpc_run_set_column(sim_run *run, column c, const double *values, int threads) {
    sim_state *s = &run->state;
    assignment done = {0};
    /* A device can take these by themselves. */
    const bool stands_alone = !column_has(c, MOVES) && (column_specs[c].change == CHANGE_FIELDS ||
                                                        column_specs[c].change == CHANGE_LABELS);
    if (run->closing_pending || !stands_alone)
        TRY(hpc_run_catch_up(run));
    if (c == COLUMN_POSITION)
        hpc_state_unwrap(s);
    const bool was_present = s->store.present[c];
    TRY(assign(run, c, values, copying_threads(&run->state.store, threads), &done));
    s->masses_assumed &= c != COLUMN_MASS;
    if (!done.changed)
        return HPC_OK;
    s->unsent |= 1U << c;
    s->g_of_elements = c == COLUMN_VELOCITY ? 0 : s->g_of_elements;
    hpc_state_changed(s, column_specs[c].change);
    /* Of what the terms need on the ghosts, only columns that move are sent again in each step. */
    if (s->store.also_on_ghosts >> c & 1 &&
        !(column_has(c, MOVES) && was_present && s->store.present[c]))
        hpc_state_changed(s, CHANGE_TERMS);
    if (c == COLUMN_POSITION)
        hpc_note_jump(run, sqrt(done.furthest2));
    return HPC_OK;
}

hpc_status hpc_run_get_column(sim_run *run, column c, double *values, int threads) {
    const store *s = &run->state.store;
    if (column_has(c, MOVES))
        TRY(hpc_run_catch_up(run));
    c = as_given(s, c);
    if (s->present[c])
        return hpc_send_home(run->comm, s, c, store_column(s, c), values,
                             copying_threads(&run->state.store, threads));
    for (int64_t k = 0; k < run->state.brought * column_values(s->dim, c); k++)
        copy_row(values + k, &s->fallback[c], 1);
    return HPC_OK;
}

hpc_status hpc_run_get_unwrapped(sim_run *run, double *values, int threads) {
    const store *s = &run->state.store;
    if (!s->present[COLUMN_WRAPS])
        return hpc_run_get_column(run, COLUMN_POSITION, values, threads);
    TRY(hpc_run_catch_up(run));
    TRY(reserve_rows(run));
    const double *x = store_column(s, as_given(s, COLUMN_POSITION)),
                 *wraps = store_column(s, COLUMN_WRAPS);
    double *rows = run->rows.data;
    for (int64_t k = 0; k < s->count * row_width(s->dim); k++)
        rows[k] = x[k] + wraps[k];
    return hpc_send_home(run->comm, s, COLUMN_POSITION, rows, values, copying_threads(s, threads));
}
