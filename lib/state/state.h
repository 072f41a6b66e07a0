/* All that defines a simulation, as one rank holds it, and what is stale. Nothing here is
 * collective. */
#ifndef HPC_STATE_STATE_H
#define HPC_STATE_STATE_H

#include "motion/bath.h"
#include "motion/integrator.h"
#include "state/box_settings.h"
#include "state/force.h"
#include "state/names.h"

#include "state/store.h"

typedef struct sim_state {
    settings settings;
    pair_force force;
    hpc_force_callback callback; /* NULL after loading, though the settings may have one */
    void *user;
    species_names names;
    char *notes;         /* of the reader, or NULL */
    bool masses_assumed; /* a file named elements but gave no masses, so files leave them out too */
    sim_clock clock;
    store store;
    int64_t total, first, brought; /* on all ranks; the numbers that this rank brought */

    box box; /* these follow from the settings */
    const scheme *integrator;
    bath_step bath;
    double plain_range[2][ROW_GROUP];

    unsigned stale;
    column_set unsent; /* columns that have been set since a GPU got them */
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

/* Checks and sets a column of a new state, from an array without padding. */
hpc_status hpc_state_load_column(const char *function, sim_state *s, column c,
                                 const double *values);

/* Puts back the positions that the caller gave, if some have been wrapped since. */
void hpc_state_unwrap(sim_state *s);

/* Makes that wrapping final, as the first step does. COLUMN_GIVEN and COLUMN_WRAPS must be present.
 */
void hpc_state_accept_wraps(sim_state *s);

/* Without stages. */
void hpc_state_rule(const sim_state *s, motion_rule *rule);
motion_rows hpc_state_rows(const sim_state *s);

#endif
