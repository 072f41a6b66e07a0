#include "cuda/executor.h"

#include "cuda/loader.h"
#include "space/fold.h"

#include <stdlib.h>
#include <string.h>

static const device_plugin *plugin(void) {
    return hpc_plugin()->plugin;
}

static device_run *copy_of(executor *e) {
    return ((gpu_executor *)e)->copy;
}

static hpc_status reported(hpc_status status) {
    return status == HPC_OK ? HPC_OK : FAIL(status, "the CUDA back end: %s", plugin()->message());
}

const char *hpc_gpu_cannot_serve(const sim_run *run) {
    if (run->comm)
        return GPU_AND_RANKS;
    if (run->state.force.kind == FORCE_CALLBACK)
        return "the CUDA back end cannot call a host callback; use a pair table";
    if (run->state.settings.has_callback)
        return "the CUDA back end cannot call a host callback for forces";
    return run->state.integrator->adaptive ? "HPC_HERMITE runs on the CPU only" : NULL;
}

/* The device keeps one grid until the next upload, so a compact cloud gets room to spread. */
static grid roomy_grid(const sim_state *state, double *scratch) {
    const store *s = &state->store;
    /* The margin covers the rounding of sites. */
    const double cutoff = state->force.cutoff * (1 + 0x1p-12) + folding_slack(&state->box),
                 *x = store_column(s, COLUMN_POSITION);
    const box b = box_of_depths(&state->box);
    for (int64_t at = 0; state->box.skewed && at < s->count * row_width(s->dim);
         at += row_width(s->dim))
        find_depths(s->dim, &state->box.cell, x + at, scratch + at);
    extent room = hpc_sample_extent(s->dim, &b, state->box.skewed ? scratch : x, s->count, cutoff);
    grid cells = hpc_plan_grid(s->dim, &b, &room, s->count, cutoff);
    for (int doubling = 0; doubling < 16 && cell_count(&cells) < s->count / 8; doubling++) {
        for (int c = 0; c < s->dim; c++)
            room.hi[c] += room.hi[c] - room.lo[c] + cutoff;
        cells = hpc_plan_grid(s->dim, &b, &room, s->count, cutoff);
    }
    return cells;
}

static void list_massive(const store *s, double *memory, device_model *model) {
    const int64_t width = row_width(s->dim);
    const double *x = store_column(s, COLUMN_POSITION), *mass = store_column(s, COLUMN_MASS),
                 *radius = store_column(s, COLUMN_RADIUS);
    double *masses = memory + s->count * width, *radii = masses + s->count;
    uint32_t *rows = (uint32_t *)(radii + s->count);
    int64_t count = 0;
    for (int64_t row = 0; row < s->count; row++) {
        copy_row(memory + count * width, x + row * width, width);
        masses[count] = mass ? mass[row] : s->fallback[COLUMN_MASS];
        radii[count] = radius ? radius[row] : 0;
        rows[count] = (uint32_t)row;
        count += masses[count] > 0;
    }
    model->massive = (bodies){count, memory, masses, radius ? radii : NULL};
    model->massive_rows = rows;
    model->gravity.needs_care = hpc_gravity_needs_care(s->dim, &model->gravity, &model->massive,
                                                       &(bodies){.count = s->count, .x = x});
    if (count > 0 && !model->gravity.needs_care)
        model->frame = hpc_gravity_frame(s->dim, &model->gravity, &model->massive);
}

static hpc_status send_model(gpu_executor *gpu, const sim_state *state) {
    const store *s = &state->store;
    const pair_force *f = &state->force;
    device_model model = {.dim = s->dim,
                          .count = s->count,
                          .family = acting_family(f),
                          .law = f->ordered,
                          .fixed = f->fixed,
                          .space = state->box,
                          .gravity = f->gravity};
    double *memory = NULL;
    if (needs_neighbours(f))
        model.cells = roomy_grid(state, gpu->base.run->rows.data);
    if (model.family == FAMILY_FIXED_POINT)
        model.sites = hpc_site_frame(s->dim, &state->box, &f->fixed);
    if (f->family == FAMILY_GRAVITY) {
        memory = hpc_allocate(s->count * (row_width(s->dim) + 3), sizeof *memory);
        if (!memory)
            return OUT_OF_MEMORY("the list of massive bodies");
        list_massive(s, memory, &model);
    }
    const hpc_status status = reported(plugin()->open(&gpu->copy, &model));
    free(memory);
    return status;
}

static hpc_status begin(executor *e) {
    sim_run *run = e->run;
    sim_state *s = &run->state;
    if (s->stale & STALE_MODEL) {
        if (!hpc_store_sort_by_number(&s->store, 0, &run->rows, light_threads(run)) ||
            !reserve_own_rows(run))
            return OUT_OF_MEMORY("sorting the particles");
        TRY(send_model((gpu_executor *)e, s));
        s->unsent = ~(column_set)0;
    }
    for (column c = 0; c < COLUMNS; c++)
        if (s->unsent >> c & 1 && column_has(c, ON_GPU))
            TRY(reported(plugin()->upload(copy_of(e), c, store_column(&s->store, c))));
    s->unsent = 0;
    s->stale &= ~(unsigned)STALE_MODEL;
    return HPC_OK;
}

static hpc_status sweep(executor *e, const motion_rule *rule) {
    return reported(plugin()->sweep(copy_of(e), rule));
}

static hpc_status report(executor *e, sweep_report *out) {
    return reported(plugin()->report(copy_of(e), out));
}

static hpc_status accelerations(executor *e, const motion_rule *rule, double *rows) {
    return reported(plugin()->accelerations(copy_of(e), rule, rows));
}

static hpc_status kinetic(executor *e, const motion_rule *rule, exact_sum *sum) {
    return reported(plugin()->kinetic(copy_of(e), rule, sum));
}

static hpc_status totals(executor *e, const motion_rule *rule, pair_output output, exact_sum *two) {
    return reported(plugin()->totals(copy_of(e), rule, output, two));
}

/* By way of a copy, so that a failure half way leaves the store as it was. */
static hpc_status fetch(executor *e) {
    sim_run *run = e->run;
    store *s = &run->state.store;
    const column_set moved = present_columns(s) & columns_with(ON_GPU | MOVES);
    if (!hpc_buffer_reserve(&run->rows, s->count * hpc_record_width(s, moved), sizeof(double)))
        return OUT_OF_MEMORY("the particles from the GPU");
    for (int arrived = 0; arrived < 2; arrived++) {
        double *rows = run->rows.data;
        for (column c = 0; c < COLUMNS; c++) {
            if (!(moved >> c & 1))
                continue;
            if (arrived)
                memcpy(store_column(s, c), rows, (size_t)s->count * row_size(s, c));
            else
                TRY(reported(plugin()->download(copy_of(e), c, rows)));
            rows += s->count * column_width(s->dim, c);
        }
    }
    return HPC_OK;
}

static void release(executor *e) {
    if (copy_of(e))
        plugin()->close(copy_of(e));
    ((gpu_executor *)e)->copy = NULL;
}

/* The batch bounds the work that is wasted after a blow-up. */
const executor_ops hpc_gpu_ops = {.sweeps_per_report = 1024,
                                  .begin = begin,
                                  .sweep = sweep,
                                  .report = report,
                                  .accelerations = accelerations,
                                  .kinetic = kinetic,
                                  .totals = totals,
                                  .fetch = fetch,
                                  .release = release};
