#include "step/join.h"

#include "step/driver.h"
#include "step/terms.h"

static uint64_t hash_of_setup(const sim_run *run) {
    const sim_state *s = &run->state;
    uint64_t hash = hash_words(&s->settings, sizeof s->settings) + (uint64_t)s->store.dim;
    hash = scramble(hash) + hash_words(&s->clock, offsetof(sim_clock, half_collisions));
    hash = scramble(hash) + hpc_force_hash(&s->force) + (uint64_t)(s->events.end - s->events.first);
    for (int slot = 0; slot < TERM_SLOTS; slot++)
        if (!run->term_kinds[slot]->join && !run->term_kinds[slot]->is_needed)
            hash = scramble(hash) +
                   hash_words(s->terms[slot].of, (size_t)s->terms[slot].count * sizeof(double));
    return scramble(hash) + hpc_names_hash(&s->names);
}

/* A column that one rank has, all need. So do they if their fallbacks differ. What steps carry over
 * is of use only if all have it. */
static hpc_status match_column(store *s, column c, comm *ranks) {
    const int64_t fallback = (int64_t)bits_of(s->fallback[c]);
    const bool counts = s->count > 0;
    int64_t maxima[] = {counts && s->present[c], counts ? fallback : INT64_MIN,
                        counts ? ~fallback : INT64_MIN, counts && !s->present[c]};
    TRY(hpc_comm_agree_max(ranks, HPC_OK, maxima, HPC_COUNT_OF(maxima)));
    const bool none_counts = maxima[1] == INT64_MIN && maxima[2] == INT64_MIN;
    if (none_counts || (maxima[3] && column_has(c, CARRIED)) ||
        (!maxima[0] && maxima[1] == ~maxima[2])) {
        s->present[c] = false;
        s->fallback[c] = none_counts ? column_specs[c].fallback : double_of((uint64_t)maxima[1]);
        return HPC_OK;
    }
    return comm_agree_memory(ranks, hpc_store_add_column(s, c), "a column of particles");
}

static hpc_status join(sim_run *run, const char *function, hpc_status status, comm *ranks) {
    status = status == HPC_OK ? hpc_run_catch_up(run) : status;
    status = status == HPC_OK ? hpc_update_words(run) : status;
    TRY(comm_agree_on(ranks, function, status, status == HPC_OK ? hash_of_setup(run) : 0));
    sim_state *s = &run->state;
    hpc_state_unwrap(s);
    hpc_state_changed(s, CHANGE_RANKS);
    s->stale |= STALE_TERM_TOTALS;
    for (column c = 0; c < COLUMNS; c++)
        if (!column_has(c, ALWAYS))
            TRY(match_column(&s->store, c, ranks));
    TRY(hpc_comm_number(ranks, s->brought, ranks->first_of_rank));
    pending_terms pending = {{0}};
    TRY(hpc_settle_terms(run, hpc_join_terms(run, ranks, function, &pending), &pending));
    s->first = ranks->first_of_rank[ranks->rank];
    s->total = ranks->first_of_rank[ranks->ranks];
    for (int64_t row = 0; row < s->store.count; row++)
        store_ids(&s->store)[row] += s->first;
    /* What a term found before lacks the particles of the other ranks. */
    int64_t most[] = {s->brought, (int64_t)bits_of(s->g_of_elements)};
    TRY(hpc_comm_agree_max(ranks, HPC_OK, most, 2));
    s->g_of_elements = double_of((uint64_t)most[1]);
    s->store.present[COLUMN_TERM_FORCE] &= most[0] == s->total || !(s->term_flags & TERM_BUILT_IN);
    run->list = (list_budget){0};
    run->comm = ranks;
    return HPC_OK;
}

hpc_status hpc_run_join(sim_run *run, const char *function, hpc_status status, comm *ranks) {
    status = join(run, function, status, ranks);
    if (status != HPC_OK)
        hpc_comm_close(ranks);
    return status;
}
