#include "sim/backend.h"

#include <string.h>

hpc_status particle_sim_describe(particle_sim *sim, particle_sim_info *info) {
    ENTER(sim);
    if (!info || info->size < offsetof(particle_sim_info, count))
        return BAD_ARGUMENT("%s: info is NULL, or info->size is not set", __func__);
    const sim_state *s = &sim->run.state;
    const comm *c = sim->run.comm;
    backend_choice choice = hpc_sim_backend(sim);
    const int threads =
        choice.backend == HPC_BACKEND_CUDA ? 1 : hpc_cpu_threads(&sim->cpu, hpc_sim_threads(sim));
    if (choice.automatic && choice.backend == HPC_BACKEND_OPENMP && threads == 1)
        choice.backend = HPC_BACKEND_SERIAL;
    particle_sim_info all = {.size = info->size,
                             .dim = s->store.dim,
                             .count = s->brought,
                             .first = s->first,
                             .total = s->total,
                             .steps = s->clock.steps,
                             .dt = s->settings.dt,
                             .cutoff = s->force.cutoff,
                             .integrator = (int32_t)s->settings.integrator,
                             .backend = (int32_t)choice.backend,
                             .threads = threads,
                             .reason = choice.reason,
                             .held = s->store.count,
                             .messages = c ? c->messages : 0,
                             .bytes = c ? c->bytes : 0};
    memcpy(all.lo, s->box.lo, sizeof all.lo);
    memcpy(all.hi, s->box.hi, sizeof all.hi);
    for (int k = 0; k < 3; k++)
        all.boundary[k] = (int32_t)s->settings.boundary[k];
    memcpy(info, &all, info->size < sizeof all ? info->size : sizeof all);
    return HPC_OK;
}
