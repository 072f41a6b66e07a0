/* A simulation on the CPU, on one rank or many. It must have passed hpc_sim_check. */
#ifndef HPC_SIM_CPU_H
#define HPC_SIM_CPU_H

#include "core/exact_sum.h"
#include "sim/sim.h"

hpc_status hpc_cpu_step(particle_sim *sim, int64_t steps);

/* Gives the second kick of the last Verlet step. */
hpc_status hpc_cpu_finish_step(particle_sim *sim);

/* Leaves the total accelerations in the store's spare rows. */
hpc_status hpc_cpu_accelerations(particle_sim *sim);

/* This rank's share of an energy or the virial. The kinetic energy needs no check. */
hpc_status hpc_cpu_total(particle_sim *sim, hpc_quantity quantity, exact_sum *total);

/* Not collective. Records the failure. */
hpc_status hpc_sim_blew_up(int64_t particle, int64_t step);

#endif
