#include "sim/sim.h"

#include "step/driver.h"

#include <stdlib.h>

hpc_status hpc_sim_wrap(hpc_status status, sim_state *state, particle_sim **sim) {
    particle_sim *made = status == HPC_OK ? hpc_allocate_zeroed(1, sizeof *made) : NULL;
    if (!made) {
        hpc_state_free(state);
        return status != HPC_OK ? status : (hpc_status)OUT_OF_MEMORY("a simulation");
    }
    made->run = (sim_run){
        .state = *state, .executor = &made->cpu.base, .on_host = &made->cpu.base, .threads = 1};
    made->cpu.base = (executor){&hpc_cpu_ops, &made->run};
    made->gpu.base = (executor){&hpc_gpu_ops, &made->run};
    *sim = made;
    return HPC_OK;
}

hpc_status particle_sim_create(int dim, int64_t n, particle_sim **sim) {
    sim_state state;
    if (!sim)
        return BAD_ARGUMENT("%s: sim is NULL", __func__);
    return hpc_sim_wrap(hpc_state_create(__func__, &state, dim, n), &state, sim);
}

void particle_sim_destroy(particle_sim *sim) {
    if (!sim)
        return;
    sim->cpu.base.ops->release(&sim->cpu.base);
    hpc_run_free(&sim->run);
    free(sim);
}
