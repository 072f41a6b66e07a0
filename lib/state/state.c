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
    const unsigned sums = STALE_FORCES | STALE_TOTALS | STALE_TERM_TOTALS,
                   model = STALE_FIT | STALE_RESOLUTION | STALE_MODEL | STALE_ORBITS;
    switch (change) {
    case CHANGE_LABELS:
        return 0;
    case CHANGE_VELOCITIES:
        return STALE_ORBITS | STALE_TERM_FORCE | STALE_TERM_TOTALS;
    case CHANGE_STEPPING:
        return STALE_ORBITS;
    case CHANGE_THERMOSTAT:
        return STALE_FIT;
    case CHANGE_TERM_RESULTS:
        return STALE_TERM_FORCE | STALE_TERM_TOTALS;
    case CHANGE_TERMS:
        return STALE_ALL & ~(unsigned)(STALE_BORDERS | STALE_SURVEY);
    case CHANGE_FIELDS:
        return STALE_TOTALS;
    case CHANGE_CENTRAL_MASS:
        return STALE_TOTALS | STALE_FIT | STALE_ORBITS;
    case CHANGE_BY_STEP:
        return sums | STALE_GHOSTS | STALE_TERM_FORCE;
    case CHANGE_POSITIONS:
        return sums | model | STALE_GHOSTS | STALE_TERM_FORCE;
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
        return STALE_ALL & ~(unsigned)(STALE_BORDERS | STALE_TERM_FORCE);
    case CHANGE_RANKS:
        return STALE_ALL & ~(unsigned)(STALE_TERM_FORCE | STALE_TERM_TOTALS);
    case CHANGE_BOX:
    case CHANGE_MANY_PARTICLES:
        return STALE_ALL;
    }
    return STALE_ALL;
}

void hpc_state_changed(sim_state *s, state_change change) {
    unsigned stale = made_stale_by(change);
    s->arrangement += (stale & STALE_LIST) != 0;
    stale |= s->term_flags & TERM_BUILT_IN && stale & STALE_TERM_TOTALS ? STALE_TERM_FORCE : 0;
    stale |= s->store.also_on_ghosts && stale & STALE_TERM_TOTALS ? STALE_GHOSTS : 0;
    s->stale |= stale & ~(unsigned)STALE_TERM_FORCE;
    s->store.present[COLUMN_TERM_FORCE] &= !(stale & STALE_TERM_FORCE);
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
}

void hpc_state_strain(sim_state *s, const settings *next) {
    s->settings = *next;
    follow_box(s);
    hpc_state_changed(s, CHANGE_POSITIONS);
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
    hpc_state_changed(s, CHANGE_BOX);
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
    for (int slot = 0; slot < TERM_SLOTS; slot++)
        free(s->terms[slot].of);
    free(s->notes);
    hpc_buffer_free(&s->events.items);
}

void hpc_state_note(sim_state *s, const char *line) {
    s->notes = s->notes ? s->notes : hpc_allocate_zeroed(NOTES_SIZE, 1);
    if (s->notes && !strstr(s->notes, line) && strlen(s->notes) + strlen(line) < NOTES_SIZE)
        memcpy(s->notes + strlen(s->notes), line, strlen(line) + 1);
}

void hpc_state_set_partway(sim_state *s, double done) {
    const double base = s->partway.done != 0 ? s->partway.true_base : s->clock.base;
    s->clock.base = done != 0 ? base + done : base;
    s->partway = (part_of_step){done, done != 0 ? base : 0};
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
    if (differ(&old, next, 0, offsetof(settings, integrator))) {
        follow_box(s);
        hpc_state_unwrap(s);
        hpc_state_changed(s, CHANGE_BOX);
    }
    if (differ(&old, next, offsetof(settings, integrator), offsetof(settings, gm))) {
        s->partway = (part_of_step){0};
        hpc_state_changed(s, CHANGE_STEPPING);
    }
    if (differ(&old, next, offsetof(settings, primary), offsetof(settings, backend)))
        hpc_state_changed(s, CHANGE_KINDS);
    if (next->gm != old.gm)
        hpc_state_changed(s, CHANGE_CENTRAL_MASS);
    if (differ(&old, next, offsetof(settings, flow), offsetof(settings, tolerance)))
        hpc_state_changed(s, CHANGE_FIELDS);
    if (next->tolerance != old.tolerance)
        hpc_state_changed(s, CHANGE_STEPPING);
    if (has_thermostat(next) != has_thermostat(&old))
        hpc_state_changed(s, CHANGE_THERMOSTAT);

    if (differ(&old, next, offsetof(settings, pair_friction), offsetof(settings, events)))
        hpc_state_changed(s, CHANGE_TERMS);
    if (next->pair_friction > 0 &&
        (next->dt != old.dt || next->temperature != old.temperature || next->seed != old.seed))
        hpc_state_changed(s, CHANGE_TERM_RESULTS);
    for (column c = COLUMN_X_CARRY; c <= COLUMN_STATE_HASH && !s->integrator->whole; c++)
        s->store.present[c] = false;
    s->thermostat = next->friction == old.friction && next->dt == old.dt
                        ? s->thermostat
                        : hpc_langevin_factors(next->friction * next->dt);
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
    s->forces_set++;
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
    for (column c = 0; c <= COLUMN_TERM_FORCE; c++)
        columns[c] = store_column(&s->store, c);
    return motion_rows_of(columns);
}

/* Field by field, since clearing it first would cost a tenth of a step of a few bodies. */
void hpc_state_rule(const sim_state *s, motion_rule *rule) {
    const bool *present = s->store.present;
    const settings *set = &s->settings;
    rule->dim = s->store.dim;
    rule->stages.count = 0;
    rule->moves = rule->finds_terms = rule->skips_held = rule->skips_velocities = false;
    memcpy(&rule->bounds, &s->box, offsetof(box, cell));
    if (s->box.skewed)
        rule->bounds.cell = s->box.cell;
    memcpy(rule->least, s->plain_range[0], sizeof rule->least);
    memcpy(rule->most, s->plain_range[1], sizeof rule->most);
    rule->gm = set->gm;
    memcpy(rule->flow, set->flow, sizeof rule->flow);
    rule->common_mass = s->store.fallback[COLUMN_MASS];
    rule->has_own_forces =
        present[COLUMN_EXTERNAL] || present[COLUMN_DRAG] || present[COLUMN_HELD] || s->term_flags;
    rule->thermostat = (langevin_thermostat){set->temperature, set->friction, s->thermostat,
                                             (uint64_t)set->seed, (uint64_t)s->clock.steps};
    if (set->pair_friction > 0)
        rule->pair_thermostat =
            hpc_pair_thermostat(set->temperature, set->pair_friction, set->pair_cutoff, set->dt);
}
