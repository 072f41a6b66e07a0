/* The choice of back end. Nothing here is collective. */
#ifndef HPC_SIM_BACKEND_H
#define HPC_SIM_BACKEND_H

#include "sim/sim.h"

typedef struct backend_choice {
    hpc_backend backend; /* never AUTO */
    bool automatic;
    const char *reason;
} backend_choice;

backend_choice hpc_sim_backend(const particle_sim *sim);

/* Says why CUDA cannot run this simulation, if it cannot. */
hpc_status hpc_backend_require_cuda(const particle_sim *sim, const char *function);

/* NULL if the automatic choice may use the GPU, and else why not. Loads and checks the device. */
const char *hpc_gpu_objection(void);

#endif
