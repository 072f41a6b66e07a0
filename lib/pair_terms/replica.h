/* A private simulation on the CPU, with a copy of every rank's particles, for a term that the run's
 * own neighbour list cannot serve: in a cell that is too small, of which it holds a supercell, or
 * beside a GPU. */
#ifndef HPC_PAIR_TERMS_REPLICA_H
#define HPC_PAIR_TERMS_REPLICA_H

#include "step/run.h"

typedef struct replica replica;

typedef struct replica_task {
    replica **kept;      /* NULL at first */
    double range;        /* of a list without a force, or 0 for the run's pair force */
    bool for_thermostat; /* it computes the pair thermostat, and not the pair force */
} replica_task;

/* Both are collective, and do what the operations of a term_kind do. */
hpc_status hpc_replica_add_forces(replica_task task, sim_run *run, const char *function);
hpc_status hpc_replica_find_shares(replica_task task, sim_run *run, const char *function,
                                   term_shares shares);

void hpc_replica_free(replica *r);

#endif
