/* The executor for the GPU. It steps a copy of the particles, which stays there between calls. */
#ifndef HPC_CUDA_EXECUTOR_H
#define HPC_CUDA_EXECUTOR_H

#include "cuda/model.h"

/* All zero but `base` is empty. */
typedef struct gpu_executor {
    executor base;
    struct device_run *copy;
    all_sources sources;
    int rank_on_node;   /* without ranks: that of the run whose device this one shares */
    hpc_status failure; /* among ranks, one that the others have yet to hear of */
} gpu_executor;

extern const executor_ops hpc_gpu_ops;

/* With the operations that suit one process, or ranks. */
executor *hpc_gpu_executor(gpu_executor *gpu);

/* What the simulation has that a GPU cannot serve, or NULL. */
const char *hpc_gpu_cannot_serve(const sim_run *run);

#endif
