/* Between the columns of a simulation and a splitting's own state. XCarry and VCarry hold that
 * state. OwnStep holds a planet's place in the chain, and 1 for a test particle that has
 * been lost. */
#ifndef HPC_SCHEMES_SPLIT_COLUMNS_H
#define HPC_SCHEMES_SPLIT_COLUMNS_H

#include "schemes/splitting.h"

hpc_status hpc_load_splitting(sim_run *run, const splitting *method, split_run *r);

/* Not collective. The bodies at the end of the last step. */
void hpc_read_splitting(const sim_run *run, split_run *r, bool corrected, point_mass *all);

/* Not collective. False, and the store is untouched, if a body is no longer finite. */
bool hpc_store_splitting(sim_run *run, split_run *r);

#endif
