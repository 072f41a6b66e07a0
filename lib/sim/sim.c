/* The life of a handle. */
#include "sim/sim.h"

#include "core/values.h"
#include "pairs/skin.h"
#include "sim/backend.h"
#include "sim/device.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

hpc_status particle_sim_create(int dim, int64_t n, particle_sim **sim) {
    TRY(hpc_check_dim(__func__, dim));
    if (!sim)
        return BAD_ARGUMENT("%s: sim is NULL", __func__);
    if (n < 0)
        return BAD_ARGUMENT("%s: n is %" PRId64 "; it must be 0 or more", __func__, n);
    if (n > MOST_PARTICLES)
        return FAIL(HPC_ERROR_MEMORY,
                    "%s: n is %" PRId64 "; a process holds at most 2^30 particles", __func__, n);
    particle_sim *made = hpc_allocate_zeroed(1, sizeof *made);
    if (!made)
        return OUT_OF_MEMORY("a simulation");
    made->store = (store){.dim = dim, .count = n, .in_order = true};
    made->common_mass = 1;
    made->total = made->brought = n;
    hpc_sim_follow_box(made);
    if (!hpc_store_fill(&made->store, COLUMN_POSITION, 0) ||
        !hpc_store_fill(&made->store, COLUMN_VELOCITY, 0) ||
        !hpc_store_fill(&made->store, COLUMN_ID, 0)) {
        particle_sim_destroy(made);
        return OUT_OF_MEMORY("the particles");
    }
    for (int64_t i = 0; i < n; i++)
        store_ids(&made->store)[i] = i;
    *sim = made;
    return HPC_OK;
}

void particle_sim_destroy(particle_sim *sim) {
    if (!sim)
        return;
    hpc_device_release(sim);
    hpc_pairs_free(&sim->near.engine);
    hpc_solver_free(&sim->gravity.solver);
    hpc_domain_free(&sim->domain);
    hpc_store_free(&sim->store);
    gravity_state *g = &sim->gravity;
    buffer *all[] = {&sim->table, &sim->forces, &sim->reports, &g->x,
                     &g->mass,    &g->radius,   &g->partial,   &g->received};
    for (int i = 0; i < HPC_COUNT_OF(all); i++)
        hpc_buffer_free(all[i]);
    hpc_comm_close(sim->comm);
    free(sim->first_of_rank);
    free(sim);
}

void hpc_sim_unsettle(particle_sim *sim) {
    sim->checked = sim->prepared = sim->forces_known = false;
    sim->near.reach = 0;
    sim->near.engine.bins.sorts_until_survey = 0;
    sim->device.unsent = UNSENT_ALL;
}

int hpc_sim_light_threads(const particle_sim *sim) {
    const double grain = 16384, count = (double)sim->store.count;
    return count < 2 * grain ? 1 : threads_for(count, grain, hpc_sim_threads(sim));
}

void hpc_sim_follow_box(particle_sim *sim) {
    const settings *s = &sim->settings;
    for (int c = 0; c < 3; c++) {
        sim->box.lo[c] = s->lo[c];
        sim->box.hi[c] = s->hi[c];
        sim->box.boundary[c] = (int32_t)s->boundary[c];
    }
    for (int lane = 0; lane < ROW_GROUP; lane++) {
        const int c = lane % row_width(sim->store.dim);
        const bool open = c == 3 || s->boundary[c] == HPC_OPEN;
        sim->plain_range[0][lane] = open ? -LARGEST_COORDINATE : s->lo[c];
        sim->plain_range[1][lane] = open                            ? LARGEST_COORDINATE
                                    : s->boundary[c] == HPC_REFLECT ? s->hi[c]
                                                                    : nextafter(s->hi[c], s->lo[c]);
    }
    sim->domain.drawn = false;
    hpc_sim_unwrap(sim);
    hpc_sim_unsettle(sim);
}

move_job hpc_sim_move_job(const particle_sim *sim) {
    const store *s = &sim->store;
    move_job job = {
        .rule = {.dim = s->dim,
                 .integrator = (int32_t)sim->settings.integrator,
                 .dt = sim->settings.dt,
                 .bounds = sim->box,
                 .gm = sim->settings.gm,
                 .common_mass = sim->common_mass,
                 .has_own_forces = s->present[COLUMN_EXTERNAL] || s->present[COLUMN_DRAG]},
        .rows = {store_column(s, COLUMN_POSITION), store_column(s, COLUMN_VELOCITY),
                 store_column(s, COLUMN_MASS), store_column(s, COLUMN_EXTERNAL),
                 store_column(s, COLUMN_DRAG)},
        .id = store_ids(s)};
    memcpy(job.rule.flow, sim->settings.flow, sizeof job.rule.flow);
    memcpy(job.rule.least, sim->plain_range[0], sizeof job.rule.least);
    memcpy(job.rule.most, sim->plain_range[1], sizeof job.rule.most);
    return job;
}

static int threads_of_next_step(const particle_sim *sim) {
    const int available = hpc_sim_threads(sim);
    if (sim->settings.force.kind == FORCE_GRAVITY)
        return hpc_solver_threads(sim->prepared ? sim->gravity.solver.massive.count : sim->total,
                                  sim->store.count, available);
    if (is_short_range(&sim->settings))
        return hpc_pair_threads(sim->store.count, sim->near.neighbours, available);
    return hpc_sim_light_threads(sim);
}

hpc_status particle_sim_describe(particle_sim *sim, particle_sim_info *info) {
    ENTER(sim);
    if (!info || info->size < offsetof(particle_sim_info, count))
        return BAD_ARGUMENT("%s: info is NULL, or info->size is not set", __func__);
    backend_choice choice = hpc_sim_backend(sim);
    const int threads = choice.backend == HPC_BACKEND_CUDA ? 1 : threads_of_next_step(sim);
    if (choice.automatic && choice.backend == HPC_BACKEND_OPENMP && threads == 1)
        choice.backend = HPC_BACKEND_SERIAL;
    const bool gravity = sim->settings.force.kind == FORCE_GRAVITY;
    particle_sim_info all = {.size = info->size,
                             .dim = sim->store.dim,
                             .count = sim->brought,
                             .first = sim->first,
                             .total = sim->total,
                             .steps = sim->clock.steps,
                             .dt = sim->settings.dt,
                             .cutoff = gravity ? INFINITY : sim->law.cutoff,
                             .integrator = (int32_t)sim->settings.integrator,
                             .backend = (int32_t)choice.backend,
                             .threads = threads,
                             .reason = choice.reason,
                             .held = sim->store.count,
                             .messages = sim->comm ? sim->comm->messages : 0,
                             .bytes = sim->comm ? sim->comm->bytes : 0};
    memcpy(all.lo, sim->box.lo, sizeof all.lo);
    memcpy(all.hi, sim->box.hi, sizeof all.hi);
    memcpy(all.boundary, sim->box.boundary, sizeof all.boundary);
    memcpy(info, &all, info->size < sizeof all ? info->size : sizeof all);
    return HPC_OK;
}
