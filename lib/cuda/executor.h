/* The executor for the GPU. It steps a copy of the particles, which stays there between calls. */
#ifndef HPC_CUDA_EXECUTOR_H
#define HPC_CUDA_EXECUTOR_H

#include "step/run.h"

/* All zero but `base` is empty. */
typedef struct gpu_executor {
    executor base;
    struct device_run *copy;
} gpu_executor;

extern const executor_ops hpc_gpu_ops;

#define GPU_AND_RANKS "the CUDA back end cannot serve a distributed run"

/* What the simulation has that a GPU cannot serve, or NULL. */
const char *hpc_gpu_cannot_serve(const sim_run *run);

#endif
