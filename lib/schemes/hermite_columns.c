#include "schemes/hermite_columns.h"
#include "schemes/carried.h"
#include "step/all_bodies.h"

/* In the order of the rows of a hermite_body. */
static const column body_columns[] = {COLUMN_POSITION, COLUMN_VELOCITY,     COLUMN_X_CARRY,
                                      COLUMN_V_CARRY,  COLUMN_ACCELERATION, COLUMN_JERK,
                                      COLUMN_SNAP,     COLUMN_CRACKLE};

/* Of all that the bodies' past depends on. It holds if their present is still the same. Checkpoints
 * of release 1.1 have this one. */
static int64_t plain_hash_of(const orbits *o) {
    uint64_t hash = (uint64_t)o->count;
    for (int64_t i = 0; i < o->count; i++)
        hash = scramble(hash + o->slot_of[i]) +
               hash_words(&o->body[o->slot_of[i]], offsetof(hermite_body, x_carry));
    for (int64_t k = 0; k < o->first_massless / SOURCE_LANES; k++)
        hash = scramble(hash) +
               hash_words(o->blocks[k].gm, sizeof(source_block) - offsetof(source_block, gm));
    return (int64_t)(hash | 1);
}

/* Pairs also depend on the events that they must keep clear of. */
static int64_t state_hash_of(const sim_state *s, const hermite_system *h) {
    if (!h->regularises && !has_primary(&s->settings) && !s->settings.needs_accelerations)
        return plain_hash_of(&h->orbits);
    uint64_t hash = (uint64_t)hpc_hash_of_bodies(s, h->all) +
                    (h->regularises ? hash_words(&h->rules, sizeof h->rules) : 0);
    for (int64_t i = 0; h->regularises && i < h->count; i++)
        hash = scramble(hash) + bits_of(h->all[i].radius);
    return (int64_t)(hash | 1);
}

static bool is_second(const hermite_system *h, int64_t i) {
    return h->partner[i] >= 0 && h->partner[i] < i;
}

/* Where the second member's row of a column belongs. The snap has the partner's number and beta. */
static double *pair_row(const hermite_system *h, int64_t i, column c) {
    binary *b = &h->binaries[h->binary_in[h->slot_of[i]]];
    hermite_body *centre = &h->orbits.body[b->slot];
    return c == COLUMN_X_CARRY        ? centre->x
           : c == COLUMN_V_CARRY      ? centre->v
           : c == COLUMN_ACCELERATION ? b->x
           : c == COLUMN_JERK         ? b->v
                                      : NULL;
}

/* A file may name any partner. */
static hpc_status find_partners(sim_run *run, hermite_system *h) {
    double *values = NULL;
    TRY(hpc_gather_column(run, COLUMN_OWN_STEP, &values));
    for (int64_t i = 0; i < h->count; i++)
        h->masses[i] = values[i];
    TRY(hpc_gather_column(run, COLUMN_SNAP, &values));
    for (int64_t i = 0; i < h->count; i++) {
        const double named = values[i * run->state.store.dim];
        const int64_t first =
            h->masses[i] == 0 && named >= 0 && named < (double)i ? (int64_t)named : -1;
        if (first >= 0 && h->partner[first] < 0 && h->all[first].mass > 0 && h->all[i].mass > 0)
            h->partner[first] = i, h->partner[i] = first;
    }
    return comm_agree_memory(run->comm, hpc_hermite_lay_out(h, comm_ranks(run->comm)),
                             "the bodies' derivatives");
}

static hpc_status resume(sim_run *run, hermite_system *h) {
    const int64_t dim = run->state.store.dim;
    double *values = NULL;
    TRY(h->regularises ? find_partners(run, h) : HPC_OK);
    for (int k = 2; k < HPC_COUNT_OF(body_columns); k++) {
        TRY(hpc_gather_column(run, body_columns[k], &values));
        for (int64_t i = 0; i < h->count; i++) {
            double *row = is_second(h, i) ? pair_row(h, i, body_columns[k])
                                          : ((double(*)[4]) & h->orbits.body[h->slot_of[i]])[k];
            if (row)
                copy_row(row, values + i * dim, dim);
            else if (body_columns[k] == COLUMN_SNAP)
                h->binaries[h->binary_in[h->slot_of[i]]].beta = values[i * dim + 1];
        }
    }
    TRY(hpc_gather_column(run, COLUMN_OWN_STEP, &values));
    for (int64_t i = 0; i < h->count; i++)
        if (!is_second(h, i))
            h->own_step[h->slot_of[i]] = values[i];
    return HPC_OK;
}

hpc_status hpc_load_hermite(sim_run *run, hermite_system *h, const orbit_team *team) {
    const sim_state *s = &run->state;
    const gravity_law *law = &s->force.gravity;
    bool holds = false;
    h->setting = (orbit_setting){law->g, law->softening, s->settings.gm, s->settings.dt,
                                 s->settings.tolerance};
    h->rules = s->settings.events;
    h->regularises = s->settings.integrator == HPC_REGULARISED && law->g > 0 &&
                     law->softening == 0 && !s->settings.needs_accelerations;
    TRY(comm_agree_memory(run->comm, hpc_hermite_reserve(h, s->total), "a copy of the bodies"));
    TRY(hpc_add_carried_columns(run, (2U << COLUMN_STATE_HASH) - (1U << COLUMN_X_CARRY)));
    TRY(hpc_gather_bodies(run, h->all));
    h->primary = s->total > 0 ? primary_law_of(s, h->all[0].mass) : (primary_law){0};
    for (int64_t i = 0; i < s->total; i++)
        h->partner[i] = -1;
    TRY(comm_agree_memory(run->comm, hpc_hermite_lay_out(h, team->ranks),
                          "the bodies' derivatives"));
    TRY(hpc_has_state_hash(run, state_hash_of(s, h), &holds));
    return holds ? resume(run, h) : hpc_hermite_start(h, team);
}

void hpc_store_hermite(sim_run *run, hermite_system *h, const orbit_team *team) {
    store *s = &run->state.store;
    hpc_hermite_read(h, team);
    const int64_t state_hash = state_hash_of(&run->state, h), width = row_width(s->dim);
    for (int64_t row = 0; row < s->count; row++) {
        const int64_t i = store_ids(s)[row], slot = h->slot_of[i];
        hermite_body kept = h->orbits.body[slot];
        if (is_second(h, i)) {
            kept = (hermite_body){
                .snap = {(double)h->partner[i], h->binaries[h->binary_in[slot]].beta}};
            for (int k = 2; body_columns[k] != COLUMN_SNAP; k++)
                copy_row(((double(*)[4]) & kept)[k], pair_row(h, i, body_columns[k]), 3);
        }
        copy_row(kept.x, h->all[i].x, 3), copy_row(kept.v, h->all[i].v, 3);
        UNROLL
        for (int k = 0; k < HPC_COUNT_OF(body_columns); k++)
            copy_row(store_column(s, body_columns[k]) + row * width,
                     ((const double(*)[4]) & kept)[k], width);
        store_column(s, COLUMN_OWN_STEP)[row] = is_second(h, i) ? 0 : h->own_step[slot];
        store_integers(s, COLUMN_STATE_HASH)[row] = state_hash;
    }
}
