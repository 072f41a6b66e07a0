/* The particle_sim handle. The files of this folder are the public entry points: they check their
 * arguments, let the ranks agree, and call down. */
#ifndef HPC_SIM_SIM_H
#define HPC_SIM_SIM_H

#include "core/fpmode.h"
#include "cpu/executor.h"
#include "cuda/executor.h"

struct particle_sim {
    sim_run run;
    cpu_executor cpu;
    gpu_executor gpu;
    bool too_large_for_gpu; /* as the automatic choice has found */
};

/* Starts a public function. */
#define ENTER(sim)                                                                                 \
    if (!(sim))                                                                                    \
        return BAD_ARGUMENT("%s: sim is NULL", __func__);                                          \
    DEFAULT_FP_MODE()

/* A handle for a state, which it takes over. If `status` is a failure, it frees the
 * state instead. */
hpc_status hpc_sim_wrap(hpc_status status, sim_state *state, particle_sim **sim);

/* Finishes a handle that was made from a file, or destroys it if `status` is a failure. */
hpc_status hpc_sim_open_terms(hpc_status status, const char *path, particle_sim *made,
                              particle_sim **sim);

#endif
