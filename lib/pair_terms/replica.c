#include "pair_terms/replica.h"
#include "cpu/executor.h"
#include "domain/all_gather.h"
#include "domain/home.h"
#include "space/boundaries.h"
#include "space/supercell.h"
#include "state/box_settings.h"
#include "step/begin.h"
#include "step/edit.h"
#include "step/particle_shares.h"

#include <stdlib.h>
#include <string.h>

struct replica {
    sim_run run;
    cpu_executor cpu;
    int64_t forces_set; /* of the run that it copies */
    double range;
    buffer values;
};

void hpc_replica_free(replica *r) {
    if (!r)
        return;
    r->cpu.base.ops->release(&r->cpu.base);
    hpc_run_free(&r->run);
    hpc_buffer_free(&r->values);
    free(r);
}

static hpc_status set_up(replica *r, const sim_run *run, const char *function, int64_t count) {
    const pair_force *given = &run->state.force;
    pair_force f = {0};
    r->cpu.base = (executor){&hpc_cpu_ops, &r->run};
    r->run = (sim_run){.executor = &r->cpu.base,
                       .on_host = &r->cpu.base,
                       .threads = 1,
                       .term_kinds = run->term_kinds};
    TRY(hpc_state_create(function, &r->run.state, run->state.store.dim, count));
    if (!hpc_buffer_reserve(&r->values, count * 9, sizeof(double)))
        return OUT_OF_MEMORY("a copy of the particles");
    hpc_status status =
        r->range > 0 ? hpc_force_begin(&f, FORCE_LIST, 1, &r->range, 1)
                     : hpc_force_begin(&f, given->kind, given->count, given->values, given->count);
    status = status == HPC_OK ? hpc_force_finish(function, &f) : status;
    if (status == HPC_OK)
        hpc_state_set_force(&r->run.state, &f);
    hpc_force_free(&f);
    return status;
}

static hpc_status make_sure_of(replica_task task, const sim_run *run, const char *function,
                               int64_t count) {
    replica *r = *task.kept;
    if (r && r->forces_set == run->state.forces_set && r->range == task.range &&
        r->run.state.total == count)
        return HPC_OK;
    hpc_replica_free(r);
    if (!(*task.kept = r = hpc_allocate_zeroed(1, sizeof *r)))
        return OUT_OF_MEMORY("a copy of the particles");
    r->forces_set = run->state.forces_set, r->range = task.range;
    const hpc_status status = set_up(r, run, function, count);
    if (status != HPC_OK)
        hpc_replica_free(r), *task.kept = NULL;
    return status;
}

static hpc_status copy_settings(replica *r, const sim_run *run, const char *function,
                                const supercell *whole, bool for_thermostat) {
    const sim_state *s = &run->state;
    settings next = default_settings();
    double origin[3], edges[3][3];
    hpc_boundary boundary[3] = {HPC_OPEN, HPC_OPEN, HPC_OPEN};
    hpc_get_cell(&s->settings, origin, edges);
    for (int k = 0; k < 3; k++) {
        origin[k] = s->box.skewed ? origin[k] : s->box.lo[k];
        boundary[k] = dot3(whole->edge[k], whole->edge[k]) > 0 ? HPC_PERIODIC : HPC_OPEN;
        for (int c = 0; c < 3; c++)
            edges[k][c] = whole->copies[k] * whole->edge[k][c];
    }
    if (copies_in(whole) > 1)
        TRY(hpc_put_cell(function, s->store.dim, origin, (const double(*)[3])edges, boundary,
                         &next));
    else
        memcpy(&next, &s->settings, offsetof(settings, integrator));
    if (for_thermostat) {
        next.dt = s->settings.dt, next.temperature = s->settings.temperature,
        next.seed = s->settings.seed;
        next.pair_friction = s->settings.pair_friction, next.pair_cutoff = s->settings.pair_cutoff;
    }
    hpc_state_set_settings(&r->run.state, &next);
    r->run.state.clock.steps = s->clock.steps;
    hpc_state_changed(&r->run.state, CHANGE_TERM_RESULTS);
    return HPC_OK;
}

static void move_copies(const replica *r, const supercell *whole, int64_t total, double *x) {
    const sim_state *s = &r->run.state;
    const int dim = s->store.dim;
    const int64_t along[] = {(int64_t)whole->copies[0], (int64_t)whole->copies[1]};
    for (int64_t copy = 0; copy * total < s->total; copy++) {
        const int64_t line = copy / along[0], layer = line / along[1];
        const double times[] = {(double)(copy % along[0]), (double)(line % along[1]),
                                (double)layer};
        for (int64_t i = 0; i < total; i++, x += dim) {
            for (int c = 0; c < dim; c++)
                x[c] += dot3(times, (const double[]){whole->edge[0][c], whole->edge[1][c],
                                                     whole->edge[2][c]});
            wrap_given_position(dim, &s->box, x);
        }
    }
}

static hpc_status copy_column(replica *r, sim_run *run, const supercell *whole, column c) {
    const sim_state *s = &run->state;
    const int64_t each = column_values(s->store.dim, c), values = s->total * each;
    int64_t count = s->brought;
    if (!s->store.present[c] && !r->run.state.store.present[c])
        return HPC_OK;
    int64_t *all = hpc_allocate_zeroed(count * each, sizeof *all);
    hpc_status status = comm_agree_memory(run->comm, all != NULL, "a copy of the particles");
    if (status == HPC_OK && s->store.present[c])
        status = hpc_send_home(run->comm, &s->store, c, store_column(&s->store, c), (double *)all,
                               light_threads(run));
    status = status == HPC_OK ? hpc_gather_rows(run->comm, each, &all, &count) : status;
    for (int64_t at = 0; status == HPC_OK && all && at < r->run.state.total * each; at += values)
        memcpy((double *)r->values.data + at, all, (size_t)values * sizeof *all);
    free(all);
    TRY(status);
    if (c == COLUMN_POSITION && copies_in(whole) > 1)
        move_copies(r, whole, s->total, r->values.data);
    return comm_agree(run->comm, hpc_run_set_column(&r->run, c, r->values.data, run->threads));
}

static hpc_status bring_up_to_date(replica_task task, sim_run *run, const char *function) {
    const sim_state *s = &run->state;
    const supercell whole = !task.for_thermostat && s->force.is_replicated
                                ? hpc_supercell_for(s->store.dim, &s->box, s->force.cutoff)
                                : (supercell){.copies = {1, 1, 1}};
    hpc_status status = make_sure_of(task, run, function, (int64_t)copies_in(&whole) * s->total);
    replica *r = *task.kept;
    status = comm_agree(
        run->comm,
        status == HPC_OK ? copy_settings(r, run, function, &whole, task.for_thermostat) : status);
    /* The ranks must all begin again together. */
    if (status != HPC_OK || !r)
        return hpc_replica_free(r), *task.kept = NULL, status;
    TRY(copy_column(r, run, &whole, COLUMN_POSITION));
    TRY(task.for_thermostat ? copy_column(r, run, &whole, COLUMN_VELOCITY) : HPC_OK);
    TRY(task.range > 0 ? HPC_OK : copy_column(r, run, &whole, COLUMN_SPECIES));
    TRY(task.range > 0 ? HPC_OK : copy_column(r, run, &whole, COLUMN_RADIUS));
    return comm_agree(run->comm,
                      hpc_run_begin(&r->run, function, HPC_OK, 0, &r->cpu.base, run->threads));
}

hpc_status hpc_replica_add_forces(replica_task task, sim_run *run, const char *function) {
    const store *s = &run->state.store;
    const int64_t dim = s->dim, width = row_width(s->dim);
    TRY(bring_up_to_date(task, run, function));
    replica *r = *task.kept;
    TRY(comm_agree(run->comm, hpc_find_forces(&r->run, function)));
    const double *found = r->values.data;
    double *forces = store_column(s, COLUMN_TERM_FORCE);
    /* The thermostat's copy may have the pair force too, which the run finds for itself. */
    const double *rows = task.for_thermostat ? store_column(&r->run.state.store, COLUMN_TERM_FORCE)
                                             : r->run.rows.data;
    hpc_store_hand_out(&r->run.state.store, COLUMN_TERM_FORCE, rows, r->values.data,
                       light_threads(&r->run));
    for (int64_t row = 0; row < s->count; row++)
        for (int64_t c = 0; c < dim; c++)
            forces[row * width + c] += found[store_ids(s)[row] * dim + c];
    return HPC_OK;
}

hpc_status hpc_replica_find_shares(replica_task task, sim_run *run, const char *function,
                                   term_shares shares) {
    const sim_state *s = &run->state;
    TRY(bring_up_to_date(task, run, function));
    replica *r = *task.kept;
    for (int virials = 0; virials <= (shares.virials != NULL); virials++) {
        const int64_t each = virials ? s->store.dim * s->store.dim : 1;
        TRY(comm_agree(run->comm,
                       hpc_run_particle_shares(&r->run, function, virials, r->values.data)));
        memcpy(virials ? shares.virials : shares.energies,
               (double *)r->values.data + s->first * each,
               (size_t)(s->brought * each) * sizeof(double));
    }
    return HPC_OK;
}
