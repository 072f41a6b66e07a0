#include "cpu/executor.h"

#include "core/team.h"
#include "motion/few_bodies.h"
#include "motion/shares.h"
#include "pairs/skin.h"

#include <math.h>
#include <string.h>

typedef union thread_report {
    move_report move;
    exact_sum totals[2];
} thread_report;

/* One pass over the particles. */
typedef struct pass {
    cpu_executor *cpu;
    move_job job;
    thread_report *reports;
    pair_output output;
    row_sink *sink;
    const double *rows;
    double *out;
} pass;

static const move_kernels *kernels(void) {
    static const move_kernels *const all[] = {LIST_PER_ISA(hpc_move_kernels)};
    return all[hpc_processor()->isa];
}

HPC_INLINE pass new_pass(executor *e, const motion_rule *rule) {
    cpu_executor *cpu = (cpu_executor *)e;
    const sim_state *s = &e->run->state;
    return (pass){.cpu = cpu,
                  .job = {rule, hpc_state_rows(s), store_ids(&s->store)},
                  .reports = cpu->reports.data};
}

static const cpu_method *method_of(force_family family) {
    static const cpu_method none = {0};
    switch (family) {
    case FAMILY_ORDERED:
        return &hpc_ordered_method;
    case FAMILY_FIXED_POINT:
        return &hpc_fixed_method;
    case FAMILY_GRAVITY:
        return &hpc_gravity_method;
    case FAMILY_NONE:
        break;
    }
    return &none;
}

static hpc_status begin(executor *e) {
    cpu_executor *cpu = (cpu_executor *)e;
    sim_state *s = &e->run->state;
    cpu->method = method_of(acting_family(&s->force));
    if (!(s->stale & STALE_MODEL))
        return HPC_OK;
    TRY(comm_agree_memory(e->run->comm,
                          hpc_buffer_reserve(&cpu->reports, e->run->threads, sizeof(thread_report)),
                          "the threads' reports"));
    if (cpu->runaways.count > 0)
        hpc_state_changed(s, CHANGE_ORDER);
    cpu->runaways.count = 0;
    TRY(cpu->method->begin ? cpu->method->begin(cpu) : HPC_OK);
    s->stale &= ~(unsigned)STALE_MODEL;
    return HPC_OK;
}

static bool sort(executor *e, double reach) {
    cpu_executor *cpu = (cpu_executor *)e;
    const sim_run *run = e->run;
    cpu->parts = hpc_pair_threads(run->state.store.count, run->list.neighbours, run->threads);
    return cpu->method->sort(cpu, reach);
}

static bool list(executor *e, double reach, int64_t *listed) {
    cpu_executor *cpu = (cpu_executor *)e;
    const sim_run *run = e->run;
    sim_state *state = &e->run->state;
    const store *s = &state->store;
    const motion_rows rows = hpc_state_rows(state);
    state->stale &= ~(unsigned)STALE_MODEL;
    /* Among ranks, or in a skewed cell, the neighbours of a runaway could be anywhere. */
    if (!run->comm && !state->box.skewed)
        hpc_find_runaways(&cpu->runaways, s->dim, &state->box, &rows, s->count, state->settings.dt,
                          run->list.strides / (double)max64(run->list.steps, 1), reach);
    return hpc_buffer_reserve(&cpu->forces, padded_rows(s->count), row_size(s, COLUMN_POSITION)) &&
           cpu->method->list(cpu, reach, listed);
}

static void head_start(executor *e, bool moves) {
    cpu_executor *cpu = (cpu_executor *)e;
    if (cpu->method->head_start)
        cpu->method->head_start(cpu, !moves);
}

static void hand_over_part(void *context, int part) {
    pass *p = context;
    const sim_run *run = p->cpu->base.run;
    const store *s = &run->state.store;
    const int parts = light_threads(run);
    const int64_t first = part_start(s->count, part, parts);
    p->sink(p, part, first, part_start(s->count, part + 1, parts) - first,
            p->rows ? p->rows + first * row_width(s->dim) : NULL);
}

/* Gives a sink rows that are already known, or NULL. */
HPC_INLINE void hand_over(pass *p, const double *rows, row_sink *sink) {
    const sim_run *run = p->cpu->base.run;
    p->rows = rows;
    p->sink = sink;
    if (run->threads == 1)
        sink(p, 0, 0, run->state.store.count, rows);
    else
        hpc_for_parts(light_threads(run), hand_over_part, p);
}

/* Sets *rows to the pair accelerations, or to NULL if there is no pair force. */
HPC_INLINE hpc_status keep_forces(cpu_executor *cpu, const double **rows) {
    sim_state *s = &cpu->base.run->state;
    if (cpu->method->pass && (s->stale & STALE_FORCES))
        TRY(cpu->method->pass(cpu, OUTPUT_ACCELERATIONS, cpu->forces.data, NULL, NULL));
    s->stale &= ~(unsigned)STALE_FORCES;
    *rows = cpu->method->pass ? cpu->forces.data : NULL;
    return HPC_OK;
}

HPC_INLINE void move_some(const pass *p, int part, int64_t first, int64_t count,
                          const double *rows) {
    if (HPC_RARELY(p->cpu->runaways.count > 0))
        hpc_move_with_runaways(&p->cpu->runaways, kernels(), &p->job, first, count, rows,
                               &p->reports[part].move);
    else
        kernels()->move(&p->job, first, count, rows, &p->reports[part].move);
}

static void move_rows(void *context, int part, int64_t first, int64_t count, const double *rows) {
    enum {
        IN_CACHE = 128
    };
    const pass *p = context;
    const cpu_method *method = p->cpu->method;
    if (!method->follow || !p->job.rule->moves) {
        move_some(p, part, first, count, rows);
        return;
    }
    move_report *report = &p->reports[part].move;
    for (int64_t done = 0; done < count; done += IN_CACHE) {
        move_some(p, part, first + done, min64(IN_CACHE, count - done),
                  rows + done * row_width(p->job.rule->dim));
        report->travel2 = fmax(report->travel2,
                               method->follow(p->cpu, first + done, min64(IN_CACHE, count - done)));
    }
}

static void gather_reports(const pass *p) {
    cpu_executor *cpu = p->cpu;
    sim_run *run = cpu->base.run;
    const bool moved = p->job.rule->moves;
    double stride2 = 0, travel2 = 0;
    cpu->report = (sweep_report){.steps = moved, .blown = INT64_MAX};
    for (int part = 0; part < run->threads; part++) {
        const move_report *report = &p->reports[part].move;
        stride2 = report->stride2 > stride2 ? report->stride2 : stride2;
        travel2 = report->travel2 > travel2 ? report->travel2 : travel2;
        cpu->report.blown = min64(cpu->report.blown, report->blown);
    }
    cpu->report.stride = sqrt(stride2);
    cpu->report.travel =
        cpu->method->follow && cpu->runaways.count == 0 ? sqrt(travel2) * (1 + 0x1p-20) : INFINITY;
    if (moved && cpu->method == &hpc_gravity_method)
        cpu->report.half_collisions = cpu->gravity.half_collisions;
    if (moved && cpu->runaways.count > 0 &&
        !hpc_runaways_are_clear(&cpu->runaways, run->list.travel + cpu->report.stride,
                                run->state.force.cutoff))
        hpc_state_changed(&run->state, CHANGE_ORDER);
}

/* Forces that need not be kept go straight from the pass over the pairs to the stages. */
static hpc_status sweep(executor *e, const motion_rule *rule) {
    pass p = new_pass(e, rule);
    cpu_executor *cpu = p.cpu;
    for (int part = 0; part < e->run->threads; part++)
        p.reports[part].move = (move_report){.blown = INT64_MAX};
    if (rule->moves && cpu->method->takes_sink && (e->run->state.stale & STALE_FORCES)) {
        TRY(cpu->method->pass(cpu, OUTPUT_ACCELERATIONS, cpu->forces.data, move_rows, &p));
    } else {
        const double *forces = NULL;
        TRY(keep_forces(cpu, &forces));
        hand_over(&p, forces, move_rows);
    }
    gather_reports(&p);
    return HPC_OK;
}

static hpc_status report(executor *e, sweep_report *out) {
    *out = ((cpu_executor *)e)->report;
    return HPC_OK;
}

static int64_t run_ahead(executor *e, const motion_rule *rule, int64_t steps) {
    static const few_body_kernel *const all[] = {LIST_PER_ISA(hpc_few_bodies)};
    const cpu_executor *cpu = (const cpu_executor *)e;
    const gravity_solver *solver = &cpu->gravity.solver;
    if (cpu->method != &hpc_gravity_method || e->run->comm || has_fields(rule) ||
        !suits_few_bodies(&solver->law, &solver->all))
        return 0;
    const pass p = new_pass(e, rule);
    return all[hpc_processor()->isa]->run(&p.job, &solver->law, &solver->all, steps);
}

static void add_fields(void *context, int part, int64_t first, int64_t count, const double *rows) {
    const pass *p = context;
    (void)part;
    kernels()->accelerations(&p->job, first, count, rows,
                             p->out + first * row_width(p->job.rule->dim));
}

static hpc_status accelerations(executor *e, const motion_rule *rule, double *rows) {
    pass p = new_pass(e, rule);
    const double *forces = NULL;
    p.out = rows;
    TRY(keep_forces(p.cpu, &forces));
    hand_over(&p, forces, add_fields);
    return HPC_OK;
}

static void add_totals(void *context, int part, int64_t first, int64_t count, const double *rows) {
    const pass *p = context;
    const motion_rows own = p->job.rows;
    const bool per_mass = p->cpu->method == &hpc_gravity_method;
    for (int64_t i = 0; i < count; i++)
        for (int slot = 0; slot < 2; slot++)
            exact_add(&p->reports[part].totals[slot],
                      total_share(p->output, slot, p->job.rule, &own, first + i,
                                  rows ? rows + i * row_width(p->job.rule->dim) : NULL, per_mass));
}

static hpc_status totals(executor *e, const motion_rule *rule, pair_output output, exact_sum *two) {
    pass p = new_pass(e, rule);
    const cpu_method *method = p.cpu->method;
    const buffer *rows = &e->run->rows;
    p.output = output;
    memset(p.reports, 0, (size_t)e->run->threads * sizeof *p.reports);
    const bool in_rows = method->pass && !method->totals, by_sink = in_rows && method->takes_sink;
    if (method->totals)
        method->totals(p.cpu, output, two);
    if (in_rows) {
        TRY(by_sink ? HPC_OK : reserve_rows(e->run));
        TRY(method->pass(p.cpu, output, rows->data, by_sink ? add_totals : NULL, &p));
    }
    if (!by_sink && (in_rows || rule->gm != 0 || output != OUTPUT_ENERGY))
        hand_over(&p, in_rows ? rows->data : NULL, add_totals);
    for (int part = 0; part < e->run->threads; part++)
        for (int slot = 0; slot < 2; slot++)
            hpc_exact_merge(&two[slot], &p.reports[part].totals[slot]);
    return HPC_OK;
}

static void release(executor *e) {
    cpu_executor *cpu = (cpu_executor *)e;
    gravity_memory *g = &cpu->gravity;
    buffer *all[] = {&cpu->forces, &cpu->reports, &g->x,       &g->mass,
                     &g->radius,   &g->partial,   &g->received};
    for (int k = 0; k < HPC_COUNT_OF(all); k++)
        hpc_buffer_free(all[k]);
    hpc_pairs_free(&cpu->ordered);
    hpc_fixed_free(&cpu->fixed);
    hpc_buffer_free(&cpu->orbits.memory);
    hpc_solver_free(&g->solver);
    *cpu = (cpu_executor){.base = *e};
}

const executor_ops hpc_cpu_ops = {.sweeps_per_report = 1,
                                  .begin = begin,
                                  .sort = sort,
                                  .list = list,
                                  .head_start = head_start,
                                  .sweep = sweep,
                                  .report = report,
                                  .run_ahead = run_ahead,
                                  .advance = hpc_advance_orbits,
                                  .accelerations = accelerations,

                                  .totals = totals,
                                  .release = release};

int hpc_cpu_threads(const cpu_executor *cpu, int available) {
    const sim_run *run = cpu->base.run;
    const sim_state *s = &run->state;
    if (s->force.family == FAMILY_GRAVITY)
        return hpc_solver_threads(s->stale & STALE_MODEL || run->executor != &cpu->base
                                      ? s->total
                                      : cpu->gravity.solver.massive.count,
                                  s->store.count, available);
    if (is_short_range(&s->force))
        return hpc_pair_threads(s->store.count, run->list.neighbours, available);
    return copying_threads(&s->store, available);
}
