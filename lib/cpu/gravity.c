/* Gravity for a simulation. Each rank holds an equal share of the bodies, in the order of their
 * numbers, and sees the positions of all. */
#include "cpu/cpu.h"
#include "domain/all_gather.h"

#include <string.h>

static int64_t first_body(const sim_run *run) {
    return share_start(run->state.total, comm_rank(run->comm), comm_ranks(run->comm));
}

static hpc_status gather(sim_run *run, column c, buffer *all) {
    const store *s = &run->state.store;
    return hpc_gather_shares(run->comm, run->state.total, column_width(s->dim, c),
                             store_column(s, c), all->data);
}

static bool reserve_cleared(buffer *storage, int64_t doubles) {
    if (!hpc_buffer_reserve(storage, doubles, sizeof(double)))
        return false;
    memset(storage->data, 0, (size_t)doubles * sizeof(double));
    return true;
}

static bool reserve_copies(cpu_executor *cpu) {
    const sim_run *run = cpu->base.run;
    const store *s = &run->state.store;
    gravity_memory *g = &cpu->gravity;
    const int64_t rows = padded_rows(run->state.total) + ROW_GROUP, width = row_width(s->dim);
    if (!reserve_cleared(&g->mass, rows) ||
        !reserve_cleared(&cpu->forces, padded_rows(s->count) * width))
        return false;
    return !run->comm ||
           (reserve_cleared(&g->x, rows * width) && reserve_cleared(&g->radius, rows) &&
            reserve_cleared(&g->partial, rows * width) &&
            reserve_cleared(&g->received, s->count * run->comm->ranks * width));
}

static hpc_status find_bodies(sim_run *run, gravity_memory *g, bodies *all) {
    const store *s = &run->state.store;
    *all = (bodies){run->state.total, store_column(s, COLUMN_POSITION),
                    store_column(s, COLUMN_MASS), reversing_radii(&run->state)};
    for (int64_t i = 0; i < all->count && !all->mass; i++)
        ((double *)g->mass.data)[i] = s->fallback[COLUMN_MASS];
    if (run->comm && all->mass)
        TRY(gather(run, COLUMN_MASS, &g->mass));
    if (run->comm && all->radius)
        TRY(gather(run, COLUMN_RADIUS, &g->radius));
    if (run->comm || !all->mass)
        all->mass = g->mass.data;
    if (!run->comm)
        return HPC_OK;
    all->x = g->x.data;
    all->radius = all->radius ? g->radius.data : NULL;
    return gather(run, COLUMN_POSITION, &g->x);
}

hpc_status hpc_order_by_number(cpu_executor *cpu) {
    sim_run *run = cpu->base.run;
    store *s = &run->state.store;
    hpc_state_changed(&run->state, CHANGE_ORDER);
    if (run->comm)
        TRY(hpc_domain_share_by_number(run->comm, &run->domain, s, run->state.total));
    return comm_agree_memory(
        run->comm, hpc_store_sort_by_number(s, first_body(run), &cpu->forces, 1), "the bodies");
}

static hpc_status begin(cpu_executor *cpu) {
    sim_run *run = cpu->base.run;
    gravity_memory *g = &cpu->gravity;
    const store *s = &run->state.store;
    TRY(hpc_order_by_number(cpu));
    TRY(comm_agree_memory(run->comm, reserve_copies(cpu), "the bodies"));
    bodies all;
    TRY(find_bodies(run, g, &all));
    const bool allocated =
        hpc_solver_prepare(&g->solver, s->dim, &run->state.force.gravity, &all, NULL, run->threads);
    TRY(comm_agree_memory(run->comm, allocated, "the tiles of the bodies"));
    g->threads = hpc_solver_threads(g->solver.massive.count, s->count, run->threads);
    return HPC_OK;
}

static hpc_status sum(cpu_executor *cpu, pair_output output, double *rows, row_sink *sink,
                      void *context) {
    sim_run *run = cpu->base.run;
    const store *s = &run->state.store;
    gravity_memory *g = &cpu->gravity;
    gravity_solver *solver = &g->solver;
    comm *c = run->comm;
    const bool pulls = output == OUTPUT_ACCELERATIONS;
    (void)sink, (void)context;
    solver->law.totals = output;
    if (!c && pulls) {
        g->half_collisions = hpc_solver_accelerate(solver, (pair_share){0, 1, g->threads}, rows);
        return HPC_OK;
    }
    if (c)
        TRY(gather(run, COLUMN_POSITION, &g->x));
    if (c && solver->symmetric && pulls) {
        g->half_collisions = hpc_solver_accelerate(
            solver, (pair_share){c->rank, c->ranks, g->threads}, g->partial.data);
        return hpc_add_shares(c, run->state.total, row_width(s->dim), g->partial.data,
                              g->received.data, rows);
    }
    const bodies own = {s->count, store_column(s, COLUMN_POSITION),
                        solver->all.mass + first_body(run), reversing_radii(&run->state)};
    const int64_t half_collisions =
        hpc_solver_field(solver, pulls ? solver->pull : solver->energy, &own, g->threads, rows);
    g->half_collisions = pulls ? half_collisions : g->half_collisions;
    return HPC_OK;
}

const cpu_method hpc_gravity_method = {.begin = begin, .pass = sum};
