#include "step/population.h"

#include "domain/home.h"
#include "step/driver.h"
#include "step/terms.h"

#include <stdlib.h>
#include <string.h>

static void take_numbers(sim_run *run, const int64_t *first) {
    sim_state *s = &run->state;
    const int rank = comm_rank(run->comm), ranks = comm_ranks(run->comm);
    const bool few = 4 * llabs(first[ranks] - s->total) < s->total;
    if (run->comm)
        memcpy(run->comm->first_of_rank, first, ((size_t)ranks + 1) * sizeof *first);
    s->first = first[rank];
    s->brought = first[rank + 1] - first[rank];
    s->total = first[ranks];
    s->store.ghosts = 0;
    hpc_store_clear_padding(&s->store);
    hpc_state_changed(s, few ? CHANGE_FEW_PARTICLES : CHANGE_MANY_PARTICLES);
}

/* A column whose shared value is not its default must be spelt out. */
static hpc_status make_room(sim_run *run, int64_t count) {
    store *s = &run->state.store;
    const column_set before = present_columns(s);
    bool allocated = s->count + count <= MOST_PARTICLES;
    for (column c = 0; c < COLUMNS && allocated; c++) {
        if (bits_of(s->fallback[c]) != bits_of(column_specs[c].fallback))
            allocated = hpc_store_add_column(s, c);
        allocated = allocated && (!s->present[c] || hpc_store_reserve(s, c, s->count + count, 0));
    }
    /* Growing a column drops its ghosts. */
    hpc_state_changed(&run->state, CHANGE_ORDER);
    const hpc_status status = comm_agree_memory(run->comm, allocated, "the new particles");
    for (column c = 0; c < COLUMNS && status != HPC_OK; c++)
        s->present[c] = before >> c & 1;
    return status;
}

static void append_rows(store *s, int64_t count, const double *positions,
                        const double *velocities) {
    for (column c = 0; c < COLUMNS; c++) {
        const double *given = c == COLUMN_POSITION   ? positions
                              : c == COLUMN_VELOCITY ? velocities
                                                     : NULL;
        const int64_t width = column_width(s->dim, c);
        double *rows = s->present[c] ? store_column(s, c) + s->count * width : NULL;
        for (int64_t k = 0; rows && k < count * width; k++)
            rows[k] = column_specs[c].fallback;
        for (int64_t k = 0; rows && given && k < count; k++)
            copy_row(rows + k * width, given + k * s->dim, s->dim);
    }
    s->count += count;
}

static hpc_status insert(sim_run *run, int64_t count, const double *positions,
                         const double *velocities, int64_t *first) {
    sim_state *state = &run->state;
    store *s = &state->store;
    comm *c = run->comm;
    TRY(hpc_comm_number(c, state->brought + count, first));
    state->g_of_elements = 0;
    if (first[comm_ranks(c)] == state->total)
        return HPC_OK;
    pending_terms pending = {{0}};
    const hpc_status status = hpc_renumber_terms(run, first, NULL, &pending);
    TRY(hpc_settle_terms(run, status == HPC_OK ? make_room(run, count) : status, &pending));
    hpc_state_unwrap(state);
    int64_t *id = store_ids(s);
    for (int64_t row = 0; c && row < s->count; row++) {
        const int home = hpc_home_of(c, id[row]);
        id[row] += first[home] - c->first_of_rank[home];
    }
    append_rows(s, count, positions, velocities);
    for (int64_t k = 0; k < count; k++)
        id[s->count - count + k] = first[comm_rank(c)] + state->brought + k;
    s->in_order &= !c;
    take_numbers(run, first);
    return HPC_OK;
}

hpc_status hpc_run_drop_unused_columns(sim_run *run) {
    static const column forces[] = {COLUMN_EXTERNAL, COLUMN_DRAG, COLUMN_HELD, COLUMN_RADIUS};
    sim_state *s = &run->state;
    /* Spheres that all have the radius 0 go on as they did beside larger ones. */
    const int count = HPC_COUNT_OF(forces) - s->force.fixed.uses_radii;
    int64_t used[HPC_COUNT_OF(forces)] = {0};
    for (int k = 0; k < count; k++) {
        const double *values = store_column(&s->store, forces[k]);
        for (int64_t at = 0;
             values && !used[k] && at < s->store.count * column_width(s->store.dim, forces[k]);
             at++)
            used[k] = bits_of(values[at]) << 1 != 0;
    }
    TRY(hpc_comm_agree_max(run->comm, HPC_OK, used, count));
    for (int k = 0; k < count; k++)
        if (s->store.present[forces[k]] && !used[k]) {
            s->store.present[forces[k]] = false;
            s->unsent |= 1U << forces[k];
            hpc_state_changed(s, column_specs[forces[k]].change);
        }
    return HPC_OK;
}

static hpc_status remove_rows(sim_run *run, int64_t *numbers, int64_t *first) {
    sim_state *s = &run->state;
    int64_t kept = 0;
    for (int64_t row = 0; row < s->brought; row++)
        kept += numbers[row] >= 0;
    TRY(hpc_comm_number(run->comm, kept, first));
    if (first[comm_ranks(run->comm)] == s->total)
        return HPC_OK;
    for (int64_t row = 0, next = first[comm_rank(run->comm)]; row < s->brought; row++)
        numbers[row] = numbers[row] < 0 ? -1 : next++;
    assignment done;
    pending_terms pending = {{0}};
    hpc_status status = hpc_renumber_terms(run, first, numbers, &pending);
    if (status == HPC_OK)
        status = hpc_take_from_home(run->comm, &s->store, COLUMN_ID, (const double *)numbers, NULL,
                                    1, &done);
    TRY(hpc_settle_terms(run, status, &pending));
    hpc_state_unwrap(s);
    for (int64_t row = 0; row < s->store.count; row++)
        hpc_store_fill_gap(&s->store, row);
    take_numbers(run, first);
    return hpc_run_drop_unused_columns(run);
}

static hpc_status prepare(sim_run *run, int64_t **first) {
    TRY(hpc_run_catch_up(run));
    *first = hpc_allocate(comm_ranks(run->comm) + 1, sizeof **first);
    return comm_agree_memory(run->comm, *first != NULL, "the numbers of the particles");
}

hpc_status hpc_run_insert(sim_run *run, int64_t count, const double *positions,
                          const double *velocities) {
    int64_t *first = NULL;
    hpc_status status = prepare(run, &first);
    status = status == HPC_OK ? insert(run, count, positions, velocities, first) : status;
    free(first);
    return status;
}

hpc_status hpc_run_remove(sim_run *run, int64_t *numbers) {
    int64_t *first = NULL;
    hpc_status status = prepare(run, &first);
    status = status == HPC_OK ? remove_rows(run, numbers, first) : status;
    free(first);
    return status;
}
