/* The short-range forces whose terms are added in the order of the partners' numbers. */
#include "cpu/cpu.h"
#include "cpu/system.h"
#include "neighbours/skin.h"

#include <string.h>

static bool sort(cpu_executor *cpu, double list_radius) {
    sim_run *run = cpu->base.run;
    store *s = &run->state.store;
    bins *b = &cpu->ordered.bins;
    if ((run->state.stale & STALE_SURVEY) || (run->comm && run->domain.age == 0) ||
        cpu->ordered.listed == 0)
        b->sorts_until_survey = 0;
    const int threads = hpc_pair_threads(s->count, 0, run->threads);
    const pair_system system = system_of(&run->state, s);
    return hpc_bins_sort(b, &system, list_radius, threads) &&
           hpc_store_permute(s, b->order.data, &cpu->forces, threads);
}

static bool list(cpu_executor *cpu, double list_radius, int64_t *listed) {
    sim_run *run = cpu->base.run;
    const pair_system system = system_of(&run->state, &run->state.store);
    const bool built =
        hpc_pairs_build(&cpu->ordered, &system, run->state.force.cutoff, list_radius,
                        run->list.list_radius > 0 ? run->list.neighbours : -1, cpu->parts);
    *listed = cpu->ordered.listed;
    /* A dense list holds every pass's rows back, and the forces may have to outlast
     * a measurement. */
    return built && (!cpu->ordered.is_dense || reserve_own_rows(run));
}

static pair_pass pass_over(const sim_state *s, const pair_system *system, double *rows) {
    return (pair_pass){
        .system = system,
        .law = &s->force.ordered,
        .period = {box_period(&s->box, 0), box_period(&s->box, 1), box_period(&s->box, 2)},
        .sink_reads = store_column(&s->store, COLUMN_VELOCITY),
        .rows = rows};
}

static void head_start(cpu_executor *cpu, bool keeps_forces) {
    (void)keeps_forces;
    const sim_state *s = &cpu->base.run->state;
    const pair_system system = system_of(s, &s->store);
    const pair_pass pass = pass_over(s, &system, cpu->forces.data);
    hpc_pairs_start(&cpu->ordered, &pass);
    cpu->has_head_start = true;
}

static void keep_rows(void *context, int part, int64_t first, int64_t count, const double *rows) {
    const pair_pass *pass = context;
    const int64_t width = row_width(pass->system->dim);
    (void)part;
    if (rows != pass->rows + first * width)
        memcpy(pass->rows + first * width, rows, (size_t)(count * width) * sizeof *rows);
}

static hpc_status sum(cpu_executor *cpu, pair_output output, double *rows, row_sink *sink,
                      void *context) {
    const sim_state *s = &cpu->base.run->state;
    const pair_system system = system_of(s, &s->store);
    pair_pass pass = pass_over(s, &system, rows);
    pass.output = output;
    pass.sink = sink ? sink : keep_rows;
    pass.context = sink ? context : &pass;
    hpc_pairs_finish(&cpu->ordered, &pass, cpu->has_head_start);
    cpu->has_head_start = false;
    return HPC_OK;
}

const cpu_method hpc_ordered_method = {
    .sort = sort, .list = list, .head_start = head_start, .pass = sum, .takes_sink = true};
