/* Joining one simulation on each rank into a distributed one. */
#include "sim/device.h"

#include <stdlib.h>

static hpc_status agree_on_settings(particle_sim *sim, comm *ranks) {
    static const char function[] = "particle_sim_distribute";
    hpc_status status = HPC_OK;
    if (!sim)
        status = BAD_ARGUMENT("%s: sim is NULL", function);
    else if (sim->comm)
        status = BAD_ARGUMENT("%s: sim is already distributed", function);
    else if (sim->settings.backend == HPC_BACKEND_CUDA)
        status = FAIL(HPC_ERROR_UNAVAILABLE, "%s: the CUDA back end cannot serve a distributed run",
                      function);
    else
        status = hpc_sim_catch_up(sim);
    uint64_t hash = 0;
    if (status == HPC_OK)
        hash = hash_words(&sim->settings, sizeof sim->settings) + (uint64_t)sim->store.dim +
               scramble(hash_words(&sim->clock, offsetof(sim_clock, half_collisions)));
    return comm_agree_on(ranks, function, status, hash);
}

/* A column that one rank has, all need. */
static hpc_status match_columns(particle_sim *sim, comm *ranks) {
    store *s = &sim->store;
    const int64_t mass = (int64_t)bits_of(sim->common_mass);
    int64_t maxima[MOST_MAXIMA] = {s->count > 0 ? mass : INT64_MIN,
                                   s->count > 0 ? ~mass : INT64_MIN};
    for (column c = COLUMN_MASS; c <= COLUMN_DRAG; c++)
        maxima[c] = s->present[c] && s->count > 0;
    TRY(hpc_comm_agree_max(ranks, HPC_OK, maxima, MOST_MAXIMA));
    maxima[COLUMN_MASS] |= maxima[0] != ~maxima[1];
    bool allocated = true;
    for (column c = COLUMN_MASS; c <= COLUMN_DRAG; c++) {
        s->present[c] &= maxima[c] != 0;
        if (maxima[c] && !s->present[c])
            allocated &= hpc_store_fill(s, c, c == COLUMN_MASS ? sim->common_mass : 0);
    }
    sim->common_mass =
        s->present[COLUMN_MASS] || !allocated ? sim->common_mass : double_of((uint64_t)maxima[0]);
    return comm_agree_memory(ranks, allocated, "a column of particles");
}

static hpc_status number_particles(particle_sim *sim, comm *ranks) {
    int64_t *first = hpc_allocate_zeroed(ranks->ranks + 1, sizeof *first);
    hpc_status status = comm_agree_memory(ranks, first != NULL, "the table of ranks");
    if (status == HPC_OK) {
        first[ranks->rank + 1] = sim->brought;
        status = hpc_comm_sum(ranks, first, ranks->ranks + 1);
    }
    if (status != HPC_OK) {
        free(first);
        return status;
    }
    for (int rank = 0; rank < ranks->ranks; rank++)
        first[rank + 1] += first[rank];
    sim->first_of_rank = first;
    sim->first = first[ranks->rank];
    sim->total = first[ranks->ranks];
    for (int64_t row = 0; row < sim->store.count; row++)
        store_ids(&sim->store)[row] += sim->first;
    return HPC_OK;
}

hpc_status hpc_sim_adopt(particle_sim *sim, comm *ranks) {
    hpc_status status = agree_on_settings(sim, ranks);
    if (status == HPC_OK) {
        hpc_sim_unwrap(sim);
        hpc_sim_unsettle(sim);
        status = match_columns(sim, ranks);
    }
    status = status == HPC_OK ? number_particles(sim, ranks) : status;
    if (status != HPC_OK) {
        hpc_comm_close(ranks);
        return status;
    }
    hpc_device_release(sim);
    sim->near.neighbours = 0;
    sim->comm = ranks;
    return HPC_OK;
}

hpc_status particle_sim_attach(particle_sim *sim, const hpc_transport *transport) {
    DEFAULT_FP_MODE();
    comm *ranks = NULL;
    TRY(hpc_comm_open(__func__, transport, &ranks));
    return hpc_sim_adopt(sim, ranks);
}
