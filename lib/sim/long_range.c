#include "sim/long_range.h"

#include <string.h>

static int64_t first_of(const particle_sim *sim, int rank) {
    return share_start(sim->total, rank, comm_ranks(sim->comm));
}

static hpc_status gather(particle_sim *sim, column k, double *all) {
    comm *c = sim->comm;
    const int64_t width = column_width(sim->store.dim, k), size = width * (int64_t)sizeof(double);
    const double *own = store_column(&sim->store, k);
    memcpy(all + first_of(sim, c->rank) * width, own, (size_t)(sim->store.count * size));
    for (int step = 1; step < c->ranks; step++) {
        const int from = (c->rank + c->ranks - step) % c->ranks;
        hpc_comm_receive(c, from, all + first_of(sim, from) * width,
                         (first_of(sim, from + 1) - first_of(sim, from)) * size);
        hpc_comm_send(c, (c->rank + step) % c->ranks, own, sim->store.count * size);
    }
    return hpc_comm_wait(c);
}

static bool reserve_cleared(buffer *storage, int64_t doubles) {
    if (!hpc_buffer_reserve(storage, doubles, sizeof(double)))
        return false;
    memset(storage->data, 0, (size_t)doubles * sizeof(double));
    return true;
}

static bool reserve_copies(particle_sim *sim) {
    gravity_state *g = &sim->gravity;
    const int64_t rows = padded_rows(sim->total) + ROW_GROUP, width = row_width(sim->store.dim);
    if (!reserve_cleared(&g->mass, rows))
        return false;
    return !sim->comm ||
           (reserve_cleared(&g->x, rows * width) && reserve_cleared(&g->radius, rows) &&
            reserve_cleared(&g->partial, rows * width) &&
            reserve_cleared(&g->received, sim->store.count * sim->comm->ranks * width));
}

static hpc_status find_bodies(particle_sim *sim, bodies *all) {
    gravity_state *g = &sim->gravity;
    const store *s = &sim->store;
    *all = (bodies){sim->total, store_column(s, COLUMN_POSITION), store_column(s, COLUMN_MASS),
                    store_column(s, COLUMN_RADIUS)};
    for (int64_t i = 0; i < sim->total && !all->mass; i++)
        ((double *)g->mass.data)[i] = sim->common_mass;
    if (sim->comm && all->mass)
        TRY(gather(sim, COLUMN_MASS, g->mass.data));
    if (sim->comm && all->radius)
        TRY(gather(sim, COLUMN_RADIUS, g->radius.data));
    if (sim->comm || !all->mass)
        all->mass = g->mass.data;
    if (sim->comm) {
        all->x = g->x.data;
        all->radius = all->radius ? g->radius.data : NULL;
    }
    return HPC_OK;
}

hpc_status hpc_long_range_prepare(particle_sim *sim, int threads) {
    if (sim->prepared)
        return HPC_OK;
    gravity_state *g = &sim->gravity;
    store *s = &sim->store;
    sim->forces_known = false;
    if (sim->comm)
        TRY(hpc_domain_share_by_number(sim->comm, &sim->domain, s, sim->total));
    bool allocated =
        hpc_store_sort_by_number(s, first_of(sim, comm_rank(sim->comm)), 1) && reserve_copies(sim);
    TRY(comm_agree_memory(sim->comm, allocated, "the bodies"));
    bodies all;
    TRY(find_bodies(sim, &all));
    if (sim->comm)
        TRY(gather(sim, COLUMN_POSITION, g->x.data));
    allocated = hpc_solver_prepare(&g->solver, s->dim, &sim->gravity_law, &all, NULL, threads);
    TRY(comm_agree_memory(sim->comm, allocated, "the tiles of the bodies"));
    g->threads = hpc_solver_threads(g->solver.massive.count, s->count, threads);
    sim->prepared = true;
    return HPC_OK;
}

/* Each rank has a part of every body's sum. The parts are added in the order of the ranks. */
static hpc_status add_parts(particle_sim *sim, double *out) {
    comm *c = sim->comm;
    const int64_t width = row_width(sim->store.dim), size = width * (int64_t)sizeof(double);
    const int64_t own_doubles = sim->store.count * width;
    const double *partial = sim->gravity.partial.data;
    double *received = sim->gravity.received.data;
    for (int step = 1; step < c->ranks; step++) {
        const int from = (c->rank + c->ranks - step) % c->ranks, to = (c->rank + step) % c->ranks;
        hpc_comm_receive(c, from, received + from * own_doubles, sim->store.count * size);
        hpc_comm_send(c, to, partial + first_of(sim, to) * width,
                      (first_of(sim, to + 1) - first_of(sim, to)) * size);
    }
    TRY(hpc_comm_wait(c));
    memset(out, 0, (size_t)(padded_rows(sim->store.count) * size));
    for (int rank = 0; rank < c->ranks; rank++) {
        const double *part =
            rank == c->rank ? partial + first_of(sim, rank) * width : received + rank * own_doubles;
        for (int64_t i = 0; i < own_doubles; i++)
            out[i] += part[i];
    }
    return HPC_OK;
}

hpc_status hpc_long_range_pass(particle_sim *sim, bool energy, double *out) {
    gravity_state *g = &sim->gravity;
    gravity_solver *solver = &g->solver;
    comm *c = sim->comm;
    if (!c && !energy) {
        g->half_collisions = hpc_solver_accelerate(solver, (pair_share){0, 1, g->threads}, out);
        return HPC_OK;
    }
    if (c)
        TRY(gather(sim, COLUMN_POSITION, g->x.data));
    if (c && solver->symmetric && !energy) {
        g->half_collisions = hpc_solver_accelerate(
            solver, (pair_share){c->rank, c->ranks, g->threads}, g->partial.data);
        return add_parts(sim, out);
    }
    const store *s = &sim->store;
    const bodies own = {s->count, store_column(s, COLUMN_POSITION),
                        solver->all.mass + first_of(sim, comm_rank(c)),
                        store_column(s, COLUMN_RADIUS)};
    int64_t halves =
        hpc_solver_field(solver, energy ? solver->energy : solver->pull, &own, g->threads, out);
    g->half_collisions = energy ? g->half_collisions : halves;
    return HPC_OK;
}
