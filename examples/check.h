/* The examples stop at the first error. */
#ifndef EXAMPLES_CHECK_H
#define EXAMPLES_CHECK_H

#include <hpcsim.h>

#include <stdio.h>
#include <stdlib.h>

static inline void check(hpc_status status) {
    if (status == HPC_OK)
        return;
    (void)fprintf(stderr, "%s\n", hpc_last_error());
    exit(1);
}

static inline double measure(particle_sim *sim, hpc_quantity quantity) {
    double value = 0;
    check(particle_sim_measure(sim, quantity, &value));
    return value;
}

static inline double total_energy(particle_sim *sim) {
    return measure(sim, HPC_KINETIC_ENERGY) + measure(sim, HPC_POTENTIAL_ENERGY);
}

#endif
