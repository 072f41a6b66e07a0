/* What the device is told of a simulation, apart from its columns. */
#ifndef HPC_CUDA_MODEL_H
#define HPC_CUDA_MODEL_H

#include "cuda/plugin.h"
#include "step/run.h"

/* The bodies of all ranks under gravity. All zero is empty. */
typedef struct all_sources {
    buffer memory;
    double *x, *mass, *radius, *massive_x;
} all_sources;

/* Not collective. A list radius of 0 leaves it to be chosen. The run's scratch rows must be
 * reserved. */
device_model hpc_device_model(const sim_run *run, double list_radius);

/* Adds the massive bodies. The store must hold its share of all, in the order of their numbers. */
hpc_status hpc_add_sources(sim_run *run, all_sources *sources, device_model *model);

/* Brings massive_x up to date, from the positions of this rank's rows. */
hpc_status hpc_gather_sources(sim_run *run, all_sources *sources, const double *own);

#endif
