#include "step/terms.h"
#include "core/team.h"
#include "domain/all_gather.h"
#include "step/device_copy.h"
#include "step/lists.h"

#include <stdlib.h>
#include <string.h>

hpc_status hpc_term_create(const term_kind *kind, term_words words, const sim_state *s,
                           const char *function, force_term **made) {
    force_term *t = words.of ? hpc_allocate_zeroed(1, kind->size) : NULL;
    *made = NULL;
    if (!t) {
        free(words.of);
        return OUT_OF_MEMORY(kind->name);
    }
    t->kind = kind, t->words = words;
    const hpc_status status = kind->derive(t, s, function);
    if (status == HPC_OK)
        *made = t;
    else
        hpc_term_destroy(t);
    return status;
}

void hpc_term_destroy(force_term *t) {
    if (!t)
        return;
    if (t->kind->release)
        t->kind->release(t);
    free(t->words.of);
    free(t);
}

static void put_term(sim_run *run, term_slot slot, force_term *next) {
    sim_state *s = &run->state;
    hpc_term_destroy(run->terms[slot]);
    run->terms[slot] = next;
    s->terms[slot] = next ? next->words : (term_words){0};
    s->term_flags = s->store.also_on_ghosts = 0;
    s->exclusions = (exclusion_table){0};
    for (int k = 0; k < TERM_SLOTS; k++)
        if (run->terms[k]) {
            s->term_flags |= TERM_EXISTS | run->terms[k]->kind->flags;
            s->store.also_on_ghosts |= run->terms[k]->kind->on_ghosts;
            s->exclusions =
                run->terms[k]->exclusions.span > 0 ? run->terms[k]->exclusions : s->exclusions;
        }
}

hpc_status hpc_run_set_term(sim_run *run, const char *function, hpc_status status, term_slot slot,
                            force_term *next) {
    status = comm_agree_on(
        run->comm, function, status,
        run->comm && next ? hash_words(next->words.of, (size_t)next->words.count * sizeof(double))
                          : 0);
    if (status != HPC_OK) {
        hpc_term_destroy(next);
    } else if (next || run->terms[slot]) {
        put_term(run, slot, next);
        hpc_state_changed(&run->state, CHANGE_TERMS);
    }
    return status;
}

hpc_status hpc_run_open_terms(sim_run *run, const char *function) {
    sim_state *s = &run->state;
    for (term_slot slot = 0; slot < TERM_SLOTS; slot++) {
        const term_words words = s->terms[slot];
        force_term *t = NULL;
        s->terms[slot] = (term_words){0};
        if (words.count > 0)
            TRY(hpc_term_create(run->term_kinds[slot], words, s, function, &t));
        put_term(run, slot, t);
    }
    return HPC_OK;
}

void hpc_run_free_terms(sim_run *run) {
    for (term_slot slot = 0; slot < TERM_SLOTS; slot++)
        if (run->terms[slot])
            put_term(run, slot, NULL);
}

static hpc_status create_for_total(sim_run *run, term_slot slot, term_words words, int64_t total,
                                   pending_terms *pending) {
    sim_state then = run->state;
    then.total = total;
    return hpc_term_create(run->term_kinds[slot], words, &then, "a term", &pending->of[slot]);
}

hpc_status hpc_renumber_terms(sim_run *run, const int64_t *first, const int64_t *numbers,
                              pending_terms *pending) {
    const sim_state *s = &run->state;
    hpc_status status = hpc_update_words(run);
    for (term_slot slot = 0; slot < TERM_SLOTS && status == HPC_OK; slot++) {
        const force_term *t = run->terms[slot];
        if (!t || !t->kind->renumber)
            continue;
        int64_t *map = hpc_allocate(s->brought, sizeof *map), count = s->brought;
        for (int64_t k = 0; map && k < count; k++)
            map[k] = numbers ? numbers[k] : first[comm_rank(run->comm)] + k;
        status = hpc_gather_rows(run->comm, 1, &map, &count);
        if (status == HPC_OK)
            status = comm_agree(run->comm, create_for_total(run, slot, t->kind->renumber(t, map),
                                                            first[comm_ranks(run->comm)], pending));
        free(map);
    }
    return status;
}

hpc_status hpc_join_terms(sim_run *run, comm *ranks, const char *function, pending_terms *pending) {
    for (term_slot slot = 0; slot < TERM_SLOTS; slot++) {
        const term_kind *kind = run->term_kinds[slot];
        int64_t any[] = {run->terms[slot] != NULL, run->terms[slot] == NULL};
        term_words words = {0};
        TRY(kind->join || kind->is_needed ? hpc_comm_agree_max(ranks, HPC_OK, any, 2) : HPC_OK);
        /* One that only some ranks have made so far is made again by all. */
        if (!kind->join && kind->is_needed && any[0] && any[1]) {
            put_term(run, slot, NULL);
            run->state.store.present[COLUMN_TERM_FORCE] = false;
        }
        if (!any[0] || !kind->join)
            continue;
        TRY(run->term_kinds[slot]->join(run->terms[slot], ranks, function, &words));
        TRY(comm_agree(ranks, create_for_total(run, slot, words, ranks->first_of_rank[ranks->ranks],
                                               pending)));
    }
    return HPC_OK;
}

hpc_status hpc_settle_terms(sim_run *run, hpc_status status, pending_terms *pending) {
    for (term_slot slot = 0; slot < TERM_SLOTS; slot++) {
        if (pending->of[slot] && status == HPC_OK)
            put_term(run, slot, pending->of[slot]);
        else
            hpc_term_destroy(pending->of[slot]);
    }
    return status;
}

hpc_status hpc_follow_needs(sim_run *run, const char *function) {
    sim_state *s = &run->state;
    for (term_slot slot = 0; slot < TERM_SLOTS; slot++) {
        const term_kind *kind = run->term_kinds[slot];
        const bool needed = kind->is_needed && kind->is_needed(s);
        force_term *made = NULL;
        hpc_status status = HPC_OK;
        if (kind->is_needed && needed != (run->terms[slot] != NULL)) {
            TRY(hpc_run_fetch(run));
            const term_words words = {1, needed ? hpc_allocate(1, sizeof(double)) : NULL};
            if (words.of)
                memcpy(words.of, &s->clock.steps, sizeof(double));
            status = needed ? hpc_term_create(kind, words, s, function, &made) : HPC_OK;
            TRY(hpc_run_set_term(run, function, status, slot, made));
        }
        for (column c = 0; c < COLUMNS; c++) {
            if (!(kind->columns >> c & 1) || s->store.present[c] == needed ||
                (!needed && !column_has(c, CARRIED)))
                continue;
            status = comm_agree_memory(run->comm, !needed || hpc_store_add_column(&s->store, c),
                                       kind->name);
            s->store.present[c] = needed && status == HPC_OK;
            TRY(status);
            hpc_state_changed(s, column_has(c, CARRIED) ? CHANGE_TERMS : CHANGE_ORDER);
        }
    }
    return HPC_OK;
}

hpc_status hpc_update_words(sim_run *run) {
    for (term_slot slot = 0; slot < TERM_SLOTS; slot++) {
        force_term *t = run->terms[slot];
        term_words words = {0};
        if (!t || !t->kind->present_words)
            continue;
        TRY(t->kind->present_words(t, run, &words));
        free(t->words.of);
        run->state.terms[slot] = t->words = words;
    }
    return HPC_OK;
}

bool hpc_back_up_terms(sim_run *run, bool restores) {
    bool allocated = true;
    for (term_slot slot = 0; slot < TERM_SLOTS; slot++)
        if (run->terms[slot] && run->terms[slot]->kind->back_up)
            allocated &= run->terms[slot]->kind->back_up(run->terms[slot], restores);
    return allocated;
}

hpc_status hpc_check_terms(const sim_run *run, const char *function) {
    for (int slot = 0; slot < TERM_SLOTS; slot++)
        if (run->terms[slot] && run->terms[slot]->kind->check)
            TRY(run->terms[slot]->kind->check(run->terms[slot], &run->state, function));
    return HPC_OK;
}

/* Among ranks the positions pass through the host in any case. */
bool hpc_terms_suit_device(const sim_run *run, device_term *all) {
    device_term found[TERM_SLOTS] = {{0}};
    bool suit = !run->comm && !run->replays;
    for (int slot = 0; slot < TERM_SLOTS && suit; slot++) {
        const force_term *t = run->terms[slot];
        const term_kind *kind = run->term_kinds[slot];
        suit = (kind->is_needed ? !kind->is_needed(&run->state) : !t) ||
               (kind->to_device && kind->to_device(t, &run->state, &found[slot]));
    }
    if (suit && all)
        memcpy(all, found, sizeof found);
    return suit;
}

static hpc_status check_complete(const force_term *t, const char *function) {
    return t && t->missing ? BAD_ARGUMENT("%s: %s", function, t->missing) : HPC_OK;
}

hpc_status hpc_prepare_for_term(sim_run *run, const force_term *t, const char *function) {
    TRY(check_complete(t, function));
    TRY(hpc_run_fetch(run));
    return t->kind->flags & TERM_CALLS_HOST ? HPC_OK : hpc_refresh_lists(run, NULL);
}

static hpc_status clear_column(sim_run *run) {
    store *s = &run->state.store;
    TRY(comm_agree_memory(run->comm, hpc_store_reserve(s, COLUMN_TERM_FORCE, s->count, 0),
                          "the terms' forces"));
    hpc_team_copy(run->threads, s->data[COLUMN_TERM_FORCE].data, NULL,
                  (size_t)padded_rows(s->count) * row_size(s, COLUMN_TERM_FORCE));
    s->present[COLUMN_TERM_FORCE] = true;
    return HPC_OK;
}

/* The caller's term comes first, and writes the column only once it has succeeded. So if it fails,
 * no row has moved and the last forces are still there, which is what going back needs. */
static hpc_status add_on_host(sim_run *run, const char *function) {
    for (int slot = 0; slot < TERM_SLOTS; slot++) {
        force_term *t = run->terms[slot];
        if (!t)
            continue;
        const bool calls_host = t->kind->flags & TERM_CALLS_HOST;
        TRY(hpc_prepare_for_term(run, t, function));
        if (!calls_host && !run->state.store.present[COLUMN_TERM_FORCE])
            TRY(clear_column(run));
        const hpc_status status =
            t->kind->add_forces ? t->kind->add_forces(t, run, function) : HPC_OK;
        run->term_failed = status == HPC_ERROR_NUMERIC && !calls_host;
        TRY(status);
        run->backup.is_usable = false;
    }
    return HPC_OK;
}

hpc_status hpc_update_terms(sim_run *run, const char *function, motion_rule *rule) {
    sim_state *s = &run->state;
    executor *e = run->executor;
    rule->finds_terms = run->backup.was_just_given = false;
    for (int slot = 0; slot < TERM_SLOTS; slot++)
        TRY(check_complete(run->terms[slot], function));
    if (!s->term_flags || s->store.present[COLUMN_TERM_FORCE])
        return HPC_OK;
    if (e->ops->fetch && rule->stages.count > 0 && hpc_terms_suit_device(run, NULL)) {
        /* The host needs room, for when it fetches the particles. */
        TRY(comm_agree_memory(NULL,
                              hpc_store_reserve(&s->store, COLUMN_TERM_FORCE, s->store.count, 0),
                              "the terms' forces"));
        rule->finds_terms = s->store.present[COLUMN_TERM_FORCE] = true;
        return HPC_OK;
    }
    const hpc_status status = add_on_host(run, function);
    s->store.present[COLUMN_TERM_FORCE] = status == HPC_OK;
    s->unsent |= 1U << COLUMN_TERM_FORCE;
    return status == HPC_OK && e->ops->fetch ? hpc_run_recover(run, e->ops->begin(e)) : status;
}
