#include "step/interrupt.h"

hpc_status hpc_poll_interrupt(sim_run *run) {
    int64_t stops = run->interrupt(run->interrupt_user) != 0;
    TRY(hpc_comm_agree_max(run->comm, HPC_OK, &stops, 1));
    return stops ? FAIL(HPC_STOPPED, "%s", "the interrupt callback stopped the run") : HPC_OK;
}
