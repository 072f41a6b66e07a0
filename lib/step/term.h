/* A force term: any force beside the pair force. Each has a folder, which defines hpc_NAME_term,
 * and a line in lib/meson.build.
 *
 * The terms add their forces to one column, in the order of that list. A term must give the same
 * bits for any order of the rows, on any number of threads and ranks. */
#ifndef HPC_STEP_TERM_H
#define HPC_STEP_TERM_H

#include "state/state.h"
#include "step/device_term.h"

struct comm;
struct sim_run;

/* Each term's own struct begins with this. */
typedef struct force_term {
    const struct term_kind *kind;
    term_words words;           /* the state owns them once the term is set */
    unsigned measured_as;       /* a bit for each hpc_term that it has an energy or a virial for */
    exclusion_table exclusions; /* the pairs that it takes out of the neighbour list */
    const char *missing; /* what the caller must set again before there are forces, or NULL */
} force_term;

/* In the order of the particles that this rank brought. They arrive zeroed. */
typedef struct term_shares {
    double *energies;
    double *virials; /* dim by dim each, or NULL if they are not wanted */
} term_shares;

typedef struct term_kind {
    const char *name; /* for messages */
    size_t size;
    unsigned flags; /* as in state/state.h */

    column_set on_ghosts; /* beside those that are always there */

    /* Not collective. Checks the words, which may come from a file, and derives the rest. */
    hpc_status (*derive)(force_term *t, const sim_state *s, const char *function);

    /* These two are collective, and find the store up to date. Unless the term calls the host, so
     * are the neighbour list and the ghosts, and the column of the terms is there to be
     * added to. */
    hpc_status (*add_forces)(force_term *t, struct sim_run *run, const char *function);
    hpc_status (*find_shares)(force_term *t, struct sim_run *run, const char *function,
                              hpc_term part, term_shares shares);

    void (*release)(force_term *t); /* this and add_forces may be NULL */

    /* The rest are optional. This one is not collective, and says whether the term fits
     * the rest. */
    hpc_status (*check)(const force_term *t, const sim_state *s, const char *function);

    /* For a term that has a kernel in cuda/term_kernels.h. False if that cannot serve now. */
    bool (*to_device)(const force_term *t, const sim_state *s, device_term *d);

    /* For one that names particles: its words for new numbers, which are -1 for those that go; and,
     * collectively, its words for all ranks together. `t` is NULL on a rank that had none. */
    term_words (*renumber)(const force_term *t, const int64_t *new_number);
    hpc_status (*join)(const force_term *t, struct comm *ranks, const char *function,
                       term_words *joined);

    /* For one that has no setter, but follows from the rest of the state. It is made from one word,
     * the step, and its to_device may get NULL for the term. */
    bool (*is_needed)(const sim_state *s);
    column_set columns; /* that must be stored for it */
    /* For one that carries more from step to step than the columns hold. The first is collective,
     * and gives its words as they are now. The other keeps a copy of what it carries, or goes back
     * to that. */
    hpc_status (*present_words)(force_term *t, struct sim_run *run, term_words *words);
    bool (*back_up)(force_term *t, bool restores);
} term_kind;

#endif
