#include "caller/caller.h"
#include "caller/exchange.h"
#include "core/values.h"
#include "domain/home.h"
#include "step/driver.h"
#include "step/terms.h"

#include <float.h>
#include <inttypes.h>
#include <string.h>

extern const term_kind hpc_caller_term;

typedef struct caller_term {
    force_term base;
    host_function of[CALLBACK_KINDS]; /* empty after loading, though the word may name it */
    buffer arrays, row_of_number;
    int turn; /* which set of positions and velocities is next; the other is the backup */
    int64_t arrangement; /* of the store, when the latter was made; 0 for never */
} caller_term;

static const struct {
    const char *name, *missing;
} kinds[] = {
    {"force", "a checkpoint cannot hold a force callback; set it again, or remove it, with "
              "particle_sim_set_force_callback"},
    {"potential", "a checkpoint cannot hold a potential callback; set it again, or remove it, with "
                  "particle_sim_set_potential_callback"},
};

static bool is_given(const host_function *c) {
    return c->force || c->potential;
}

static void note_missing(caller_term *t) {
    t->base.missing = NULL;
    for (int k = 0; k < CALLBACK_KINDS; k++)
        if (integer_at(t->base.words.of) >> k & 1 && !is_given(&t->of[k]))
            t->base.missing = kinds[k].missing;
}

static hpc_status derive(force_term *t, const sim_state *s, const char *function) {
    (void)s;
    if (t->words.count != 1 || integer_at(t->words.of) < 1 ||
        integer_at(t->words.of) >= 1 << CALLBACK_KINDS)
        return BAD_ARGUMENT("%s: there are no such callbacks", function);
    t->measured_as = integer_at(t->words.of) >> GIVES_POTENTIAL & 1 ? 1U << HPC_TERM_CALLER : 0;
    note_missing((caller_term *)t);
    return HPC_OK;
}

/* What a callback is called with, in the caller's order. */
typedef struct call {
    const sim_state *state;
    const char *function;
    double time, *x, *v, *forces, *more_forces;
} call;

static hpc_status hand_out(caller_term *t, sim_run *run, const char *function, bool with_velocities,
                           call *c) {
    sim_state *s = &run->state;
    const int64_t values = round_up(s->brought * s->store.dim, LINE_DOUBLES);
    TRY(comm_agree_memory(
        run->comm,
        hpc_buffer_reserve(&t->arrays, 6 * values, sizeof(double)) &&
            hpc_buffer_reserve(&t->row_of_number, run->comm ? 0 : s->brought, sizeof(uint32_t)) &&
            hpc_store_reserve(&s->store, COLUMN_TERM_FORCE, s->store.count, 0),
        "the arrays of a callback"));
    double *forces = t->arrays.data, *x = forces + 2 * values * (1 + t->turn);
    *c = (call){s,      function,       clock_time(&s->clock, s->settings.dt), x, x + values,
                forces, forces + values};
    if (!run->comm) {
        if (t->arrangement != s->arrangement)
            hpc_invert_numbers(&s->store, t->row_of_number.data, light_threads(run));
        t->arrangement = s->arrangement;
        hpc_gather_for_caller(&s->store, t->row_of_number.data, c->x, c->v, c->forces,
                              light_threads(run));
        return HPC_OK;
    }
    memset(c->forces, 0, (size_t)values * sizeof *x);
    TRY(hpc_send_home(run->comm, &s->store, COLUMN_POSITION,
                      store_column(&s->store, COLUMN_POSITION), c->x, light_threads(run)));
    return with_velocities
               ? hpc_send_home(run->comm, &s->store, COLUMN_VELOCITY,
                               store_column(&s->store, COLUMN_VELOCITY), c->v, light_threads(run))
               : HPC_OK;
}

static hpc_status check_finite(const call *c, callback_kind kind, const char *what,
                               const double *values, int64_t each) {
    const int64_t count = values ? c->state->brought * each : 0,
                  bad = hpc_first_outside(values, count, -DBL_MAX, DBL_MAX);
    return !values || bad == count
               ? HPC_OK
               : FAIL(HPC_ERROR_NUMERIC,
                      "%s: the %s callback gave particle %" PRId64 " %s of %g at time %g",
                      c->function, kinds[kind].name, c->state->first + bad / each, what,
                      values[bad], c->time);
}

static hpc_status ask(const caller_term *t, callback_kind kind, const call *c, double *forces,
                      term_shares shares) {
    const host_function *own = &t->of[kind];
    const int64_t count = c->state->brought, dim = c->state->store.dim;
    if (forces != c->forces)
        memset(forces, 0, (size_t)(count * dim) * sizeof *forces);
    const int result = own->force ? own->force(own->user, c->time, count, c->x, c->v, forces)
                                  : own->potential(own->user, c->time, count, c->x, forces,
                                                   shares.energies, shares.virials);
    if (result != 0)
        return FAIL(HPC_ERROR_CALLBACK, "%s: the %s callback returned %d at time %g", c->function,
                    kinds[kind].name, result, c->time);
    TRY(check_finite(c, kind, "an energy", shares.energies, 1));
    TRY(check_finite(c, kind, "a virial", shares.virials, dim * dim));
    return check_finite(c, kind, "a force", forces, dim);
}

static hpc_status ask_all(const caller_term *t, const call *c) {
    double *forces = c->forces;
    for (callback_kind kind = 0; kind < CALLBACK_KINDS; kind++) {
        if (!is_given(&t->of[kind]))
            continue;
        TRY(ask(t, kind, c, forces, (term_shares){0}));
        for (int64_t k = 0; forces != c->forces && k < c->state->brought * c->state->store.dim; k++)
            c->forces[k] += forces[k];
        forces = c->more_forces;
    }
    return HPC_OK;
}

static hpc_status add_forces(force_term *term, sim_run *run, const char *function) {
    caller_term *t = (caller_term *)term;
    store *s = &run->state.store;
    call c;
    assignment done;
    TRY(hand_out(t, run, function, t->of[GIVES_FORCES].force != NULL, &c));
    TRY(comm_agree(run->comm, ask_all(t, &c)));
    s->present[COLUMN_TERM_FORCE] = true;
    TRY(hpc_take_from_home(run->comm, s, COLUMN_TERM_FORCE, c.forces, NULL, light_threads(run),
                           &done));
    hpc_store_clear_padding(s);
    t->turn = !t->turn;
    run->backup.given_x = run->comm ? NULL : c.x, run->backup.given_v = c.v;
    run->backup.was_just_given = !run->comm;
    return HPC_OK;
}

static hpc_status find_shares(force_term *term, sim_run *run, const char *function, hpc_term part,
                              term_shares shares) {
    caller_term *t = (caller_term *)term;
    call c;
    (void)part;
    TRY(hand_out(t, run, function, false, &c));
    return comm_agree(run->comm, ask(t, GIVES_POTENTIAL, &c, c.forces, shares));
}

static void release(force_term *t) {
    hpc_buffer_free(&((caller_term *)t)->arrays);
    hpc_buffer_free(&((caller_term *)t)->row_of_number);
}

const term_kind hpc_caller_term = {.name = "a force callback or a potential callback",
                                   .size = sizeof(caller_term),
                                   .flags = TERM_CALLS_HOST,
                                   .derive = derive,
                                   .add_forces = add_forces,
                                   .find_shares = find_shares,
                                   .release = release};

static hpc_status change_kinds(sim_run *run, const char *function, int64_t kinds_set) {
    const caller_term *old = (caller_term *)run->terms[TERM_caller];
    force_term *made = NULL;
    hpc_status status = HPC_OK;
    if (kinds_set != 0) {
        const term_words words = {1, hpc_allocate(1, sizeof kinds_set)};
        if (words.of)
            memcpy(words.of, &kinds_set, sizeof kinds_set);
        status = hpc_term_create(&hpc_caller_term, words, &run->state, function, &made);
    }
    if (made && old)
        memcpy(((caller_term *)made)->of, old->of, sizeof old->of);
    return hpc_run_set_term(run, function, status, TERM_caller, made);
}

hpc_status hpc_set_callback(sim_run *run, const char *function, callback_kind kind,
                            host_function next) {
    caller_term *t = (caller_term *)run->terms[TERM_caller];
    const int64_t before = t ? integer_at(t->base.words.of) : 0,
                  after = is_given(&next) ? before | 1 << kind : before & ~(1 << kind);
    TRY(comm_agree_on(run->comm, function, HPC_OK, (uint64_t)after));
    TRY(hpc_run_catch_up(run));
    /* After a checkpoint it goes on with the forces that it last gave. */
    if (after != before)
        TRY(change_kinds(run, function, after));
    else if (t && is_given(&t->of[kind]))
        hpc_state_changed(&run->state, CHANGE_TERM_RESULTS);
    if ((t = (caller_term *)run->terms[TERM_caller]) != NULL) {
        t->of[kind] = next;
        note_missing(t);
    }
    return HPC_OK;
}
