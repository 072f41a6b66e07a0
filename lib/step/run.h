/* A simulation under way: its state, its ranks, and what the driver remembers between calls. In
 * this folder, functions that take it are collective unless they say otherwise. */
#ifndef HPC_STEP_RUN_H
#define HPC_STEP_RUN_H

#include "domain/domain.h"
#include "state/state.h"
#include "step/executor.h"
#include "step/term.h"
#include "step/whole_scheme.h"

/* How much of the neighbour list's skin is used up. Equal on all ranks. */
typedef struct list_budget {
    double list_radius;   /* 0 while the density is unknown */
    double neighbours;    /* the mean number within the cutoff */
    double since_build;   /* no particle is further than this from where the list saw it */
    double displacements; /* the part of that which `steps` steps have made */
    int64_t steps;
    double last_displacement;
    double strained; /* what strains have taken off half the skin */
} list_budget;

/* The state before the last sweep, for a callback that fails in the middle of a step. */
typedef struct step_backup {
    buffer columns;
    sim_clock clock;
    bool closing_pending, is_usable;
    column_set kept;
    int64_t count;

    /* What a callback has been given may serve in place of the columns. Wraps change so seldom that
     * only their changes are kept. */
    const double *given_x, *given_v;
    bool was_just_given;
    buffer wrap_log;
    int64_t sweeps;
} step_backup;

enum {
    MEASURED_TERMS = HPC_TERM_CALLER + 1
};

/* Of all that is measured as one hpc_term, but for the pair force itself. */
typedef struct term_totals {
    bool has_energy, has_virial;
    double energy, virial, tensor[3][3];
} term_totals;

typedef struct sim_run {
    sim_state state;
    comm *comm;
    domain domain;
    executor *executor, *on_host; /* the latter takes over from a device that has failed */
    int threads;                  /* that this call may use */
    list_budget list;
    bool closing_pending; /* the last step still lacks its closing stages */
    bool store_is_behind; /* the executor has stepped its copy since `clock_of_store` */
    sim_clock clock_of_store;
    bool store_awaits_closing, store_has_terms;
    double energy_and_virial[2]; /* of the pair force */
    int finer_bits;              /* that those needed */

    const term_kind *const *term_kinds; /* by slot */
    force_term *terms[TERM_SLOTS];      /* NULL where none is set */
    term_totals term_totals[MEASURED_TERMS];
    bool term_failed, replays; /* the latter while the host looks for what failed on a GPU */

    const whole_scheme *scheme; /* that the memory belongs to, or NULL */
    void *scheme_memory;

    step_backup backup, whole_backup; /* of the columns that move, and of all */
    hpc_interrupt_callback interrupt;
    void *interrupt_user;
    hpc_force_callback accelerations; /* the caller's, or NULL */
    void *accelerations_user;
    buffer kicks, gathered,
        ends_of_step;        /* scratch: for those, for a column of all ranks, and for events */
    crossing_list crossings; /* that the last steps have found */
    bool closing_blew_up;
    /* Whether the energy will be measured after these steps, where that is known. */
    enum {
        MAY_MEASURE,
        WILL_MEASURE,
        WILL_NOT_MEASURE
    } next;
    bool at_rest;      /* for the minimiser: forces leave out what the velocities add */
    double longest_dt; /* that the contacts allowed when they were last found, or 0 */
    buffer rows;       /* scratch, one for each row of the store */
} sim_run;

HPC_INLINE int light_threads(const sim_run *run) {
    return copying_threads(&run->state.store, run->threads);
}

/* Not collective. */
HPC_INLINE bool reserve_own_rows(sim_run *run) {
    const store *s = &run->state.store;
    return hpc_buffer_reserve(&run->rows, padded_rows(s->count), row_size(s, COLUMN_POSITION));
}

HPC_INLINE hpc_status reserve_rows(sim_run *run) {
    return comm_agree_memory(run->comm, reserve_own_rows(run), "the forces");
}

#endif
