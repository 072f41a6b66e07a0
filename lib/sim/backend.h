/* The choice of executor and of threads. */
#ifndef HPC_SIM_BACKEND_H
#define HPC_SIM_BACKEND_H

#include "sim/sim.h"

typedef struct backend_choice {
    hpc_backend backend; /* never AUTO */
    bool automatic;
    const char *reason;
} backend_choice;

backend_choice hpc_sim_backend(const particle_sim *sim);

/* The threads that this rank may use now. */
int hpc_sim_threads(const particle_sim *sim);

/* The same, but without asking the system where a light pass would not use them. */
int hpc_sim_copying_threads(const particle_sim *sim);

/* Says why CUDA cannot run this simulation, if it cannot. */
hpc_status hpc_require_gpu(const particle_sim *sim, const char *function);

/* Collective. hpc_run_begin on the back end that is chosen. */
hpc_status hpc_sim_begin(particle_sim *sim, const char *function, hpc_status status,
                         uint64_t arguments);

/* The same, for what only the CPU does. */
hpc_status hpc_sim_begin_on_host(particle_sim *sim, const char *function);

#endif
