/* All that defines a simulation, as one rank holds it, and what is stale. Nothing here is
 * collective. */
#ifndef HPC_STATE_STATE_H
#define HPC_STATE_STATE_H

#include "motion/integrator.h"
#include "motion/langevin.h"
#include "state/box_settings.h"
#include "state/force.h"
#include "state/names.h"

#include "neighbours/exclusions.h"
#include "state/event_queue.h"
#include "state/store.h"
#include "state/term_slots.h"

enum {
    TERM_EXISTS = 1 << 0,
    TERM_CALLS_HOST = 1 << 1, /* it runs the caller's code */
    TERM_BUILT_IN = 1 << 2,   /* it may depend on the masses, the radii and the pair force */
    TERM_MAY_FAIL = 1 << 3,   /* at positions that a step has led to, which must then be undone */
    /* Those of the neighbour list. On a GPU it leaves very large terms to the host. */
    TERM_WALKS_PAIRS = 1 << 4,
    TERM_NEEDS_SINGLE_PAIRS = 1 << 5 /* it cannot walk a list of clusters */
};

/* How far an adaptive integrator has got within a step. The clock's base includes that time
 * meanwhile. All zero is between steps. */
typedef struct part_of_step {
    double done, true_base;
} part_of_step;

enum {
    NOTES_SIZE = 4096
};

typedef struct sim_state {
    settings settings;
    pair_force force;
    term_words terms[TERM_SLOTS];
    species_names names;
    char *notes;         /* of the reader and of the run, with room for NOTES_SIZE; or NULL */
    bool masses_assumed; /* a file named elements but gave no masses, so files leave them out too */
    /* What the velocities from a file of orbital elements assume, until they are changed; or 0. */
    double g_of_elements;
    sim_clock clock;
    part_of_step partway;
    event_queue events;
    store store;
    int64_t total, first, brought; /* on all ranks; the numbers that this rank brought */

    box box; /* these follow from the settings */
    const scheme *integrator;
    langevin_factors thermostat;
    double plain_range[2][ROW_GROUP];

    unsigned stale;
    int64_t arrangement; /* grows whenever rows may change places, for terms that keep rows */
    int64_t forces_set;  /* grows with each new pair force */
    unsigned term_flags; /* of all terms together */
    exclusion_table exclusions; /* a term owns them */
    column_set unsent;          /* columns that have been set since a GPU got them */
} sim_state;

/* The state must be freed even if this fails. */
hpc_status hpc_state_create(const char *function, sim_state *s, int dim, int64_t count);
void hpc_state_free(sim_state *s);

/* The one place that says what a change makes stale. */
void hpc_state_changed(sim_state *s, state_change change);

/* These take values that have been checked, and do nothing if they are the present ones. The second
 * takes over the force. */
void hpc_state_set_settings(sim_state *s, const settings *next);
void hpc_state_set_force(sim_state *s, pair_force *next);

/* Takes settings that differ only in their cell, which the positions have followed. Lists stay. */
void hpc_state_strain(sim_state *s, const settings *next);

/* Checks and sets a column of a new state, from an array without padding. */
hpc_status hpc_state_load_column(const char *function, sim_state *s, column c,
                                 const double *values);

/* Puts back the positions that the caller gave, if some have been wrapped since. */
void hpc_state_unwrap(sim_state *s);

/* Makes that wrapping final, as the first step does. COLUMN_GIVEN and COLUMN_WRAPS must
 * be present. */
void hpc_state_accept_wraps(sim_state *s);

/* Adds a line, unless it is there already or there is no room. */
void hpc_state_note(sim_state *s, const char *line);

void hpc_state_set_partway(sim_state *s, double done);

/* After that many more whole steps. */
HPC_INLINE double time_after(const sim_state *s, int64_t steps) {
    sim_clock later = s->clock;
    later.steps += steps;
    return clock_time(&later, s->settings.dt);
}

/* For a primary of that mass. */
HPC_INLINE primary_law primary_law_of(const sim_state *s, double mass) {
    const primary_settings *p = &s->settings.primary;
    return (primary_law){
        p->light_speed > 0 ? 6 * s->force.gravity.g * mass / p->light_speed / p->light_speed : 0,
        p->j2 * p->radius * p->radius};
}

/* The radii within which gravity is reversed, or NULL. */
HPC_INLINE const double *reversing_radii(const sim_state *s) {
    return action_for(&s->settings.events, HPC_EVENT_CONTACT)
               ? NULL
               : store_column(&s->store, COLUMN_RADIUS);
}

/* Without stages. */
void hpc_state_rule(const sim_state *s, motion_rule *rule);
motion_rows hpc_state_rows(const sim_state *s);

#endif
