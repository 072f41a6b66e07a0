/* A simulation under way: its state, its ranks, and what the driver remembers between calls. In
 * this folder, functions that take it are collective unless they say otherwise. */
#ifndef HPC_STEP_RUN_H
#define HPC_STEP_RUN_H

#include "domain/domain.h"
#include "state/state.h"
#include "step/executor.h"

/* How much of the neighbour list's skin is used up. Equal on all ranks. */
typedef struct list_budget {
    double reach;      /* 0 while the density is unknown */
    double neighbours; /* the mean number within the cutoff */
    double travel;     /* no particle is further than this from where the list saw it */
    double strides;    /* the part of that which `steps` steps have made */
    int64_t steps;
    double last_stride;
} list_budget;

/* The state before the last sweep, for a callback that fails in the middle of a step. */
typedef struct step_backup {
    buffer columns;
    sim_clock clock;
    bool closing_pending, is_usable;
} step_backup;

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
    bool store_awaits_closing;
    double energy_and_virial[2];
    buffer for_callback; /* its three arrays */
    step_backup backup;
    buffer rows; /* scratch, one for each row of the store */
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
