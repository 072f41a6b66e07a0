/* Between the columns of a simulation and its bodies under block time steps. The first member of a
 * tight pair has the derivatives of their centre of mass. The second has an OwnStep of 0, and holds
 * the rest of the pair. */
#ifndef HPC_SCHEMES_HERMITE_COLUMNS_H
#define HPC_SCHEMES_HERMITE_COLUMNS_H

#include "hermite/system.h"
#include "step/run.h"

hpc_status hpc_load_hermite(sim_run *run, hermite_system *h, const orbit_team *team);

/* Not collective. */
void hpc_store_hermite(sim_run *run, hermite_system *h, const orbit_team *team);

#endif
