#include "sim/sim.h"

#include "sim/registry.h"
#include "step/begin.h"
#include "step/terms.h"

#include <stdlib.h>

hpc_status hpc_sim_wrap(hpc_status status, sim_state *state, particle_sim **sim) {
    particle_sim *made = status == HPC_OK ? hpc_allocate_zeroed(1, sizeof *made) : NULL;
    if (!made) {
        hpc_state_free(state);
        return status != HPC_OK ? status : OUT_OF_MEMORY("a simulation");
    }
    made->run = (sim_run){.state = *state,
                          .executor = &made->cpu.base,
                          .on_host = &made->cpu.base,
                          .threads = 1,
                          .term_kinds = hpc_term_kinds};
    made->cpu.base = (executor){&hpc_cpu_ops, &made->run};
    made->gpu.base = (executor){&hpc_gpu_ops, &made->run};
    *sim = made;
    return HPC_OK;
}

hpc_status hpc_sim_open_terms(hpc_status status, const char *path, particle_sim *made,
                              particle_sim **sim) {
    if (status == HPC_OK) {
        status = hpc_run_open_terms(&made->run, "a term");
        if (status == HPC_ERROR_ARGUMENT)
            status = FAIL(HPC_ERROR_FORMAT, "%s: the file holds an impossible value: %s", path,
                          hpc_last_error());
        status = comm_agree(made->run.comm, status);
    }
    if (status == HPC_OK)
        *sim = made;
    else
        particle_sim_destroy(made);
    return status;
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
