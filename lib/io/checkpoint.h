/* Checkpoints. Both are collective. */
#ifndef HPC_IO_CHECKPOINT_H
#define HPC_IO_CHECKPOINT_H

#include "domain/comm.h"
#include "state/state.h"

hpc_status hpc_save_checkpoint(const sim_state *s, comm *c, const char *path);

/* Each rank gets an equal share of the particles, numbered from 0. The state must be freed even
 * after a failure. */
hpc_status hpc_load_checkpoint(const char *path, comm *c, sim_state *s);

#endif
