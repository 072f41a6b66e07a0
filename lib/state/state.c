#include "state/state.h"

#include "core/error.h"
#include "core/values.h"
#include "state/motion_rows.h"
#include "state/transfer.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static unsigned made_stale_by(state_change change) {
    const unsigned sums = STALE_FORCES | STALE_TOTALS,
                   model = STALE_FIT | STALE_MODEL | STALE_ORBITS;
    switch (change) {
    case CHANGE_LABELS:
        return 0;
    case CHANGE_VELOCITIES:
        return STALE_ORBITS | STALE_CALLED;
    case CHANGE_STEPPING:
        return STALE_ORBITS;
    case CHANGE_THERMOSTAT:
        return STALE_FIT;
    case CHANGE_CALLBACK:
        return STALE_CALLED;
    case CHANGE_FIELDS:
        return STALE_TOTALS;
    case CHANGE_CENTRAL_MASS:
        return STALE_TOTALS | STALE_FIT | STALE_ORBITS;
    case CHANGE_BY_STEP:
        return sums | STALE_GHOSTS | STALE_CALLED;
    case CHANGE_POSITIONS:
        return sums | model | STALE_GHOSTS | STALE_CALLED;
    case CHANGE_MASSES:
    case CHANGE_LAW:
        return sums | model;
    case CHANGE_KINDS:
        return sums | model | STALE_LIST | STALE_SIZES;
    case CHANGE_ORDER:
    case CHANGE_THREADS:
        return STALE_FORCES | STALE_LIST | STALE_MODEL;
    case CHANGE_EXECUTOR:
        return STALE_FORCES | STALE_LIST | STALE_MODEL | STALE_SURVEY | STALE_ORBITS;
    case CHANGE_FEW_PARTICLES:
        return STALE_ALL & ~(unsigned)(STALE_BORDERS | STALE_SURVEY);
    case CHANGE_ARRANGEMENT:
        return STALE_ALL & ~(unsigned)STALE_BORDERS;
    case CHANGE_FORCE:
        return STALE_ALL & ~(unsigned)(STALE_BORDERS | STALE_CALLED);
    case CHANGE_RANKS:
        return STALE_ALL & ~(unsigned)STALE_CALLED;
    case CHANGE_BOX:
    case CHANGE_MANY_PARTICLES:
        return STALE_ALL;
    }
    return STALE_ALL;
}

void hpc_state_changed(sim_state *s, state_change change) {
    const unsigned stale = made_stale_by(change);
    s->stale |= stale & ~(unsigned)STALE_CALLED;
    s->store.present[COLUMN_CALLED] &= !(stale & STALE_CALLED);
}

void hpc_state_accept_wraps(sim_state *s) {
    store *rows = &s->store;
    const double *given = store_column(rows, COLUMN_GIVEN),
                 *x = store_column(rows, COLUMN_POSITION);
    double *wraps = store_column(rows, COLUMN_WRAPS);
    for (int64_t k = 0; k < rows->count * row_width(rows->dim); k++)
        wraps[k] += given[k] - x[k];
    rows->present[COLUMN_GIVEN] = false;
    s->unsent |= 1U << COLUMN_WRAPS;
}

void hpc_state_unwrap(sim_state *s) {
    store *rows = &s->store;
    if (!rows->present[COLUMN_GIVEN])
        return;
    memcpy(store_column(rows, COLUMN_POSITION), store_column(rows, COLUMN_GIVEN),
           (size_t)rows->count * row_size(rows, COLUMN_POSITION));
    rows->present[COLUMN_GIVEN] = false;
    hpc_state_changed(s, CHANGE_ARRANGEMENT);
}

static void follow_box(sim_state *state) {
    state->box = hpc_box_of(state->store.dim, &state->settings);
    const box *b = &state->box;
    for (int lane = 0; lane < ROW_GROUP; lane++) {
        const int c = lane % row_width(state->store.dim);
        double least = -LARGEST_COORDINATE, most = LARGEST_COORDINATE;
        if (c < 3 && b->boundary[c] != HPC_OPEN) {
            least = b->lo[c];
            most = b->boundary[c] == HPC_REFLECT ? b->hi[c] : nextafter(b->hi[c], b->lo[c]);
        } else if (c < 3 && b->skewed) {
            least = fmax(least, b->cell.origin[c] - b->cell.limit);
            most = fmin(most, b->cell.origin[c] + b->cell.limit);
        }
        state->plain_range[0][lane] = least;
        state->plain_range[1][lane] = most;
    }
    hpc_state_unwrap(state);
    hpc_state_changed(state, CHANGE_BOX);
}

hpc_status hpc_state_create(const char *function, sim_state *s, int dim, int64_t count) {
    *s = (sim_state){.settings = default_settings(),
                     .store = {.dim = dim, .count = count, .in_order = true},
                     .total = count,
                     .brought = count,
                     .integrator = hpc_integrator_numbered(default_settings().integrator)};
    TRY(hpc_check_dim(function, dim));
    if (count < 0)
        return BAD_ARGUMENT("%s: n is %" PRId64 "; it must be 0 or more", function, count);
    if (count > MOST_PARTICLES)
        return FAIL(HPC_ERROR_MEMORY,
                    "%s: n is %" PRId64 "; a process holds at most 2^30 particles", function,
                    count);
    follow_box(s);
    for (column c = 0; c < COLUMNS; c++) {
        s->store.fallback[c] = column_specs[c].fallback;
        if (column_has(c, ALWAYS) && !hpc_store_add_column(&s->store, c))
            return OUT_OF_MEMORY("the particles");
    }
    for (int64_t i = 0; i < count; i++)
        store_ids(&s->store)[i] = i;
    return HPC_OK;
}

void hpc_state_free(sim_state *s) {
    hpc_store_free(&s->store);
    hpc_force_free(&s->force);
    hpc_names_free(&s->names);
    free(s->notes);
}

static bool differ(const settings *one, const settings *other, size_t first, size_t end) {
    return !same_words((const char *)one + first, (const char *)other + first, end - first);
}

void hpc_state_set_settings(sim_state *s, const settings *next) {
    const settings old = s->settings;
    s->settings = *next;
    s->integrator = hpc_integrator_numbered(next->integrator);
    if (next->dt != old.dt)
        restart_clock(&s->clock, old.dt);
    if (differ(&old, next, 0, offsetof(settings, integrator)))
        follow_box(s);
    if (differ(&old, next, offsetof(settings, integrator), offsetof(settings, gm)))
        hpc_state_changed(s, CHANGE_STEPPING);
    if (next->gm != old.gm)
        hpc_state_changed(s, CHANGE_CENTRAL_MASS);
    if (differ(&old, next, offsetof(settings, flow), offsetof(settings, tolerance)))
        hpc_state_changed(s, CHANGE_FIELDS);
    if (next->tolerance != old.tolerance)
        hpc_state_changed(s, CHANGE_STEPPING);
    if ((next->friction > 0) != (old.friction > 0))
        hpc_state_changed(s, CHANGE_THERMOSTAT);
    if (next->has_callback != old.has_callback)
        hpc_state_changed(s, CHANGE_CALLBACK);
    for (column c = COLUMN_X_CARRY; c <= COLUMN_SEAL && !s->integrator->adaptive; c++)
        s->store.present[c] = false;
    s->bath = next->friction == old.friction && next->dt == old.dt
                  ? s->bath
                  : hpc_bath_over(next->friction * next->dt);
}

void hpc_state_set_force(sim_state *s, pair_force *next) {
    if (hpc_same_force(&s->force, next)) {
        hpc_force_free(next);
        return;
    }
    const bool same_list = next->family == FAMILY_ORDERED && s->force.family == FAMILY_ORDERED &&
                           next->cutoff == s->force.cutoff;
    hpc_state_changed(s, same_list ? CHANGE_LAW : CHANGE_FORCE);
    hpc_force_free(&s->force);
    s->force = *next;
    *next = (pair_force){0};
}

hpc_status hpc_state_load_column(const char *function, sim_state *s, column c,
                                 const double *values) {
    store *rows = &s->store;
    TRY(hpc_check_column(function, rows->dim, c, values, rows->count, 0));
    if (!column_has(c, CARRIED) && hpc_is_uniform(rows->dim, c, values, rows->count)) {
        if (rows->count > 0)
            copy_row(&rows->fallback[c], values, 1);
        return HPC_OK;
    }
    if (!hpc_store_add_column(rows, c))
        return OUT_OF_MEMORY("a column of particles");
    hpc_store_assign(rows, c, values, store_ids(rows), NULL, 1);
    return HPC_OK;
}

motion_rows hpc_state_rows(const sim_state *s) {
    double *columns[COLUMNS];
    UNROLL
    for (column c = 0; c <= COLUMN_CALLED; c++)
        columns[c] = store_column(&s->store, c);
    return motion_rows_of(columns);
}

/* Field by field, since clearing it first would cost a tenth of a step of a few bodies. */
void hpc_state_rule(const sim_state *s, motion_rule *rule) {
    const bool *present = s->store.present;
    const settings *set = &s->settings;
    rule->dim = s->store.dim;
    rule->stages.count = 0;
    rule->moves = false;
    memcpy(&rule->bounds, &s->box, offsetof(box, cell));
    if (s->box.skewed)
        rule->bounds.cell = s->box.cell;
    memcpy(rule->least, s->plain_range[0], sizeof rule->least);
    memcpy(rule->most, s->plain_range[1], sizeof rule->most);
    rule->gm = set->gm;
    memcpy(rule->flow, set->flow, sizeof rule->flow);
    rule->common_mass = s->store.fallback[COLUMN_MASS];
    rule->has_own_forces = present[COLUMN_EXTERNAL] || present[COLUMN_DRAG] || set->has_callback;
    rule->heat = (heat_bath){set->temperature, set->friction, s->bath, (uint64_t)set->seed,
                             (uint64_t)s->clock.steps};
}
