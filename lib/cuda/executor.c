/* Among ranks, a failure of the device is kept until the next time that the ranks agree, and
 * meanwhile this rank only goes through the motions. Positions pass between ranks through
 * the host. */
#include "cuda/executor.h"

#include "cuda/loader.h"

#include <string.h>

static const device_plugin *plugin(void) {
    return hpc_plugin()->plugin;
}

static bool can_call(gpu_executor *gpu) {
    if (gpu->failure == HPC_OK && !plugin())
        gpu->failure = FAIL(HPC_ERROR_DEVICE, "the CUDA back end: %s", hpc_plugin()->text);
    return gpu->failure == HPC_OK;
}

static void note(gpu_executor *gpu, hpc_status status) {
    gpu->failure =
        status == HPC_OK ? HPC_OK : FAIL(status, "the CUDA back end: %s", plugin()->message());
}

#define CALL(gpu, function, ...)                                                                   \
    (can_call(gpu) ? note(gpu, plugin()->function((gpu)->copy, __VA_ARGS__)) : (void)0)

static hpc_status take_failure(gpu_executor *gpu) {
    const hpc_status status = gpu->failure;
    gpu->failure = HPC_OK;
    return status;
}

static hpc_status agree(gpu_executor *gpu) {
    return comm_agree(gpu->base.run->comm, take_failure(gpu));
}

const char *hpc_gpu_cannot_serve(const sim_run *run) {
    if (run->state.total > UINT32_MAX)
        return "the CUDA back end serves at most 2^32 particles";
    if (watches_events(&run->state.settings.events))
        return "events are found on the CPU only";
    if (run->state.force.kind == FORCE_CONTACT)
        return "the contact force runs on the CPU only";
    if (run->state.force.kind == FORCE_CALLBACK)
        return "the CUDA back end cannot call a host callback; use a pair table";
    return run->state.integrator->whole
               ? "HPC_HERMITE and the other whole schemes run on the CPU only"
               : NULL;
}

static void send_columns(gpu_executor *gpu) {
    sim_state *s = &gpu->base.run->state;
    for (column c = 0; c < COLUMNS; c++)
        if (s->unsent >> c & 1 && column_has(c, ON_GPU))
            CALL(gpu, upload, c, store_column(&s->store, c));
    s->unsent = 0;
}

static void send_model(gpu_executor *gpu, const device_model *model) {
    sim_state *s = &gpu->base.run->state;
    if (can_call(gpu))
        note(gpu, plugin()->open(&gpu->copy, model));
    s->unsent = ~(column_set)0;
    s->stale &= ~(unsigned)(STALE_MODEL | STALE_GHOSTS);
    send_columns(gpu);
}

static hpc_status open_copy(gpu_executor *gpu) {
    sim_run *run = gpu->base.run;
    sim_state *s = &run->state;
    s->arrangement++;
    if (run->comm)
        TRY(hpc_domain_share_by_number(run->comm, &run->domain, &s->store, s->total));
    const int64_t first = share_start(s->total, comm_rank(run->comm), comm_ranks(run->comm));
    TRY(comm_agree_memory(
        run->comm,
        hpc_store_sort_by_number(&s->store, first, &run->rows, light_threads(run)) &&
            reserve_own_rows(run),
        "sorting the particles"));
    device_model model = hpc_device_model(run, 0);
    model.rank_on_node += gpu->rank_on_node;
    if (model.family == FAMILY_GRAVITY)
        TRY(hpc_add_sources(run, &gpu->sources, &model));
    send_model(gpu, &model);
    return agree(gpu);
}

static hpc_status begin(executor *e) {
    gpu_executor *gpu = (gpu_executor *)e;
    sim_state *s = &e->run->state;
    const bool driver_lists = e->ops->list && needs_neighbours(&s->force);
    if (s->stale & STALE_MODEL && !driver_lists)
        return open_copy(gpu);
    if (s->stale & STALE_MODEL) {
        hpc_state_changed(s, CHANGE_ORDER);
        return HPC_OK;
    }
    if (s->unsent == 0)
        return HPC_OK;
    send_columns(gpu);
    return agree(gpu);
}

static bool sort(executor *e, double list_radius) {
    (void)e, (void)list_radius;
    return true;
}

static bool list(executor *e, double list_radius, int64_t *listed) {
    const device_model model = hpc_device_model(e->run, list_radius);
    send_model((gpu_executor *)e, &model);
    *listed = (int64_t)(model.neighbours * (double)model.count);
    return true;
}

static hpc_status bring_in_others(gpu_executor *gpu) {
    sim_run *run = gpu->base.run;
    store *s = &run->state.store;
    const force_family family = acting_family(&run->state.force);
    route *ghosts = &run->domain.ghosts;
    if (!run->comm || !(run->state.stale & STALE_GHOSTS) || family == FAMILY_NONE)
        return HPC_OK;
    if (family == FAMILY_GRAVITY) {
        /* The room for the massive bodies is free until they are picked out again. */
        CALL(gpu, download, COLUMN_POSITION, gpu->sources.massive_x);
        TRY(hpc_gather_sources(run, &gpu->sources, gpu->sources.massive_x));
        CALL(gpu, take_in, gpu->sources.massive_x);
    } else {
        CALL(gpu, send_out, ghosts->out.data);
        hpc_halo_send(run->comm, ghosts, s, 1U << COLUMN_POSITION);
        TRY(hpc_halo_receive(run->comm, ghosts, s, 1U << COLUMN_POSITION));
        CALL(gpu, take_in,
             store_column(s, COLUMN_POSITION) + padded_rows(s->count) * row_width(s->dim));
    }
    run->state.stale &= ~(unsigned)STALE_GHOSTS;
    return HPC_OK;
}

static hpc_status sweep(executor *e, const motion_rule *rule) {
    gpu_executor *gpu = (gpu_executor *)e;
    TRY(bring_in_others(gpu));
    CALL(gpu, sweep, rule);
    return e->run->comm ? HPC_OK : take_failure(gpu);
}

/* The driver has the ranks agree on this status. */
static hpc_status report(executor *e, sweep_report *out) {
    gpu_executor *gpu = (gpu_executor *)e;
    CALL(gpu, report, out);
    return take_failure(gpu);
}

static hpc_status accelerations(executor *e, const motion_rule *rule, double *rows) {
    gpu_executor *gpu = (gpu_executor *)e;
    TRY(bring_in_others(gpu));
    CALL(gpu, accelerations, rule, rows);
    return agree(gpu);
}

static hpc_status kinetic(executor *e, const motion_rule *rule, exact_sum *sum) {
    gpu_executor *gpu = (gpu_executor *)e;
    CALL(gpu, kinetic, rule, sum);
    return agree(gpu);
}

static hpc_status totals(executor *e, const motion_rule *rule, pair_output output, int finer_bits,
                         exact_sum *two) {
    gpu_executor *gpu = (gpu_executor *)e;
    TRY(bring_in_others(gpu));
    CALL(gpu, totals, rule, output, finer_bits, two);
    return agree(gpu);
}

/* By way of a copy, so that a failure half way leaves the store as it was. */
static hpc_status fetch(executor *e) {
    gpu_executor *gpu = (gpu_executor *)e;
    sim_run *run = e->run;
    store *s = &run->state.store;
    const column_set moved =
        present_columns(s) & (columns_with(ON_GPU | MOVES) | 1U << COLUMN_TERM_FORCE);
    if (!hpc_buffer_reserve(&run->rows, s->count * hpc_record_width(s, moved), sizeof(double)))
        gpu->failure = OUT_OF_MEMORY("the particles from the GPU");
    for (int arrived = 0; arrived < 2; arrived++) {
        TRY(arrived ? agree(gpu) : HPC_OK);
        int64_t at = 0;
        for (column c = 0; c < COLUMNS; c++) {
            if (moved >> c & 1 && arrived)
                memcpy(store_column(s, c), (double *)run->rows.data + at,
                       (size_t)s->count * row_size(s, c));
            else if (moved >> c & 1)
                CALL(gpu, download, c, (double *)run->rows.data + at);
            at += moved >> c & 1 ? s->count * column_width(s->dim, c) : 0;
        }
    }
    hpc_store_clear_padding(s);
    return HPC_OK;
}

/* After a fork, the copy is the parent's. */
static void release(executor *e) {
    gpu_executor *gpu = (gpu_executor *)e;
    if (gpu->copy && plugin())
        plugin()->close(gpu->copy);
    hpc_buffer_free(&gpu->sources.memory);
    *gpu = (gpu_executor){.base = *e, .rank_on_node = gpu->rank_on_node};
}

#define COMMON_OPS                                                                                 \
    .begin = begin, .sweep = sweep, .report = report, .accelerations = accelerations,              \
    .kinetic = kinetic, .totals = totals, .fetch = fetch, .release = release

/* The plugin waits for the device as often as it sees fit. */
const executor_ops hpc_gpu_ops = {.sweeps_per_report = 1024, COMMON_OPS};

executor *hpc_gpu_executor(gpu_executor *gpu) {
    static const executor_ops among_ranks = {
        .sweeps_per_report = 1, .sort = sort, .list = list, COMMON_OPS};
    gpu->base.ops = gpu->base.run->comm ? &among_ranks : &hpc_gpu_ops;
    return &gpu->base;
}
