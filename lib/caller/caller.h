/* The caller's own forces, as one term. Its word has a bit for each callback that is set. */
#ifndef HPC_CALLER_CALLER_H
#define HPC_CALLER_CALLER_H

#include "step/run.h"

typedef enum callback_kind {
    GIVES_FORCES,
    GIVES_POTENTIAL,
    CALLBACK_KINDS
} callback_kind;

typedef struct host_function {
    hpc_force_callback force;
    hpc_potential_callback potential;
    void *user;
} host_function;

/* Collective. One without a function removes that kind. */
hpc_status hpc_set_callback(sim_run *run, const char *function, callback_kind kind,
                            host_function next);

#endif
