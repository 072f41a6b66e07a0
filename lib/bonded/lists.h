/* From a setter's arguments to the words of the bonded term. */
#ifndef HPC_BONDED_LISTS_H
#define HPC_BONDED_LISTS_H

#include "bonded/bonded.h"

/* These three are collective. `status` is this rank's so far. */
hpc_status hpc_set_topology(sim_run *run, const char *function, hpc_status status, item_kind kind,
                            int64_t count, const int64_t *members, const int64_t *types);
hpc_status hpc_set_bonded_law(sim_run *run, const char *function, const hpc_bonded_options *given);
hpc_status hpc_set_exclusions(sim_run *run, const char *function, const double *factors);

#endif
