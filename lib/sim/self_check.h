/* Whether the GPU gives the CPU's results, in the kernels that a run will use. */
#ifndef HPC_SIM_SELF_CHECK_H
#define HPC_SIM_SELF_CHECK_H

#include "step/run.h"

/* The reason lasts as long as the library is loaded. */
typedef struct gpu_verdict {
    hpc_status status;
    const char *reason;
} gpu_verdict;

/* Loads the plugin, and checks each kind of run once. NULL stands for a liquid. Not collective. */
gpu_verdict hpc_check_gpu(const sim_run *run);

#endif
