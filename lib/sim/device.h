/* A simulation on the GPU. The state stays there between calls, and the store is brought up to date
 * only when it is needed. */
#ifndef HPC_SIM_DEVICE_H
#define HPC_SIM_DEVICE_H

#include "core/exact_sum.h"
#include "sim/sim.h"

/* Sends what the device lacks. The next four need that done. */
hpc_status hpc_device_upload(particle_sim *sim);
hpc_status hpc_device_download(particle_sim *sim);

/* As their counterparts in cpu.h. */
hpc_status hpc_device_step(particle_sim *sim, int64_t steps);
hpc_status hpc_device_accelerations(particle_sim *sim);
hpc_status hpc_device_total(particle_sim *sim, hpc_quantity quantity, exact_sum *total);

void hpc_device_release(particle_sim *sim);

#endif
