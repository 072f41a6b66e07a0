/* The pass of the pair thermostat on the CPU. */
#ifndef HPC_DISSIPATIVE_KERNELS_H
#define HPC_DISSIPATIVE_KERNELS_H

#include "core/processor.h"
#include "pair_terms/walk.h"

typedef struct dissipative_pass {
    pair_walk *walk;
    motion_rule rule;
    const double *velocities[SOURCES], *numbers[SOURCES];
    double length;
} dissipative_pass;

typedef struct dissipative_kernel {
    part_task *forces; /* takes a dissipative_pass */
} dissipative_kernel;

DECLARE_PER_ISA(dissipative_kernel, hpc_dissipative_kernel);

#endif
