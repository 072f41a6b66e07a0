/* Going back, when a step cannot be finished. */
#ifndef HPC_STEP_BACKUP_H
#define HPC_STEP_BACKUP_H

#include "step/run.h"

/* For one sweep, after which a callback may fail. Going back does nothing unless that backup is
 * still usable. */
hpc_status hpc_back_up(sim_run *run);
void hpc_go_back(sim_run *run);

/* For whole steps, in which the rows may be rearranged. */
hpc_status hpc_back_up_all(sim_run *run);
hpc_status hpc_restore_all(sim_run *run);

#endif
