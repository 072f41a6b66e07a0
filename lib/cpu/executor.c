#include "cpu/executor.h"

#include "core/team.h"
#include "cpu/fused_move.h"
#include "motion/few_bodies.h"
#include "motion/particle_totals.h"
#include "neighbours/skin.h"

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
    const step_backup *backup = &e->run->backup;
    return (pass){.cpu = cpu,
                  .job = {rule, hpc_state_rows(s), store_ids(&s->store),
                          backup->is_usable && backup->given_x ? backup->wrap_log.data : NULL,
                          backup->sweeps},
                  .reports = cpu->reports.data};
}

static const cpu_method *method_of(const pair_force *f) {
    static const cpu_method none = {0};
    switch (acting_family(f)) {
    case FAMILY_ORDERED:
        return &hpc_ordered_method;
    case FAMILY_FIXED_POINT:
        return only_lists(f) ? &hpc_list_method : &hpc_fixed_method;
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
    cpu->method = method_of(&s->force);
    if (!(s->stale & STALE_MODEL))
        return HPC_OK;
    TRY(comm_agree_memory(e->run->comm,
                          hpc_buffer_reserve(&cpu->reports, e->run->threads, sizeof(thread_report)),
                          "the threads' reports"));
    if (cpu->outliers.count > 0)
        hpc_state_changed(s, CHANGE_ORDER);
    cpu->outliers.count = 0;
    TRY(cpu->method->begin ? cpu->method->begin(cpu) : HPC_OK);
    s->stale &= ~(unsigned)STALE_MODEL;
    return HPC_OK;
}

static bool sort(executor *e, double list_radius) {
    cpu_executor *cpu = (cpu_executor *)e;
    const sim_run *run = e->run;
    cpu->parts = hpc_pair_threads(run->state.store.count, run->list.neighbours, run->threads);
    return cpu->method->sort(cpu, list_radius);
}

static bool list(executor *e, double list_radius, int64_t *listed) {
    cpu_executor *cpu = (cpu_executor *)e;
    const sim_run *run = e->run;
    sim_state *state = &e->run->state;
    const store *s = &state->store;
    const motion_rows rows = hpc_state_rows(state);
    state->stale &= ~(unsigned)STALE_MODEL;
    /* Among ranks, or in a skewed cell, the neighbours of a fast outlier could be anywhere. */
    if (!run->comm && !state->box.skewed)
        hpc_find_outliers(&cpu->outliers, s->dim, &state->box, &rows, s->count, state->settings.dt,
                          run->list.displacements / (double)max64(run->list.steps, 1), list_radius);
    return hpc_buffer_reserve(&cpu->forces, padded_rows(s->count), row_size(s, COLUMN_POSITION)) &&
           cpu->method->list(cpu, list_radius, listed);
}

static bool follow_strain(executor *e, const box *old, const strain *s) {
    cpu_executor *cpu = (cpu_executor *)e;
    if (!cpu->method->follow_strain)
        return false;
    cpu->method->follow_strain(cpu, old, s);
    return true;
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
    if (HPC_RARELY(p->cpu->outliers.count > 0))
        hpc_move_with_outliers(&p->cpu->outliers, kernels(), &p->job, first, count, rows,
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
                  rows ? rows + done * row_width(p->job.rule->dim) : NULL);
        report->since_build2 =
            fmax(report->since_build2,
                 method->follow(p->cpu, first + done, min64(IN_CACHE, count - done)));
    }
}

static const fused_kernel *fused(void) {
    static const fused_kernel *const all[] = {LIST_PER_ISA(hpc_fused_move)};
    return all[hpc_processor()->isa];
}

static int64_t move_from_sums(void *context, int part, int64_t first, int64_t count,
                              int64_t *sums) {
    const pass *p = context;
    return fused()->move(&p->job, &p->cpu->fixed, sums, first, count, &p->reports[part].move);
}

static void gather_reports(const pass *p) {
    cpu_executor *cpu = p->cpu;
    sim_run *run = cpu->base.run;
    const bool moved = p->job.rule->moves;
    double displacement2 = 0, since_build2 = 0;
    cpu->report = (sweep_report){.steps = moved, .blown = INT64_MAX};
    for (int part = 0; part < run->threads; part++) {
        const move_report *report = &p->reports[part].move;
        displacement2 =
            report->displacement2 > displacement2 ? report->displacement2 : displacement2;
        since_build2 = report->since_build2 > since_build2 ? report->since_build2 : since_build2;
        cpu->report.blown = min64(cpu->report.blown, report->blown);
    }
    cpu->report.displacement = sqrt(displacement2);
    cpu->report.since_build = cpu->method->follow && cpu->outliers.count == 0
                                  ? sqrt(since_build2) * (1 + 0x1p-20)
                                  : INFINITY;
    if (moved && cpu->method == &hpc_gravity_method)
        cpu->report.half_collisions = cpu->gravity.half_collisions;
    if (moved && cpu->outliers.count > 0 &&
        !hpc_outliers_are_clear(&cpu->outliers, run->list.since_build + cpu->report.displacement,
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
        cpu->fixed.shortcut = fused()->move && cpu->outliers.count == 0 && suits_fused_move(&p.job)
                                  ? move_from_sums
                                  : NULL;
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

static hpc_status totals(executor *e, const motion_rule *rule, pair_output output, int finer_bits,
                         exact_sum *two) {
    pass p = new_pass(e, rule);
    const cpu_method *method = p.cpu->method;
    const buffer *rows = &e->run->rows;
    p.output = output;
    memset(p.reports, 0, (size_t)e->run->threads * sizeof *p.reports);
    const bool in_rows = method->pass && !method->totals, by_sink = in_rows && method->takes_sink;
    if (method->totals)
        method->totals(p.cpu, output, finer_bits, two);
    if (in_rows) {
        TRY(by_sink ? HPC_OK : reserve_rows(e->run));
        TRY(method->pass(p.cpu, output, rows->data, by_sink ? add_totals : NULL, &p));
    }
    if (!by_sink &&
        (in_rows || rule->gm != 0 || (output != OUTPUT_ENERGY && !rule->skips_velocities)))
        hand_over(&p, in_rows ? rows->data : NULL, add_totals);
    for (int part = 0; part < e->run->threads; part++)
        for (int slot = 0; slot < 2; slot++)
            hpc_exact_merge(&two[slot], &p.reports[part].totals[slot]);
    return HPC_OK;
}

static hpc_status shares(executor *e, const motion_rule *rule, pair_output output, int finer_bits,
                         double *rows) {
    const pass p = new_pass(e, rule);
    const cpu_method *method = p.cpu->method;
    if (method->shares)
        method->shares(p.cpu, output, finer_bits, rows);
    else if (method->pass)
        TRY(method->pass(p.cpu, output, rows, NULL, NULL));
    for (int64_t row = 0; row < e->run->state.store.count; row++, rows += row_width(rule->dim))
        for (int slot = 0; slot < 2; slot++)
            rows[slot] = potential_share(output, slot, rule, &p.job.rows, row,
                                         method->pass ? rows : NULL, method == &hpc_gravity_method);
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

    hpc_solver_free(&g->solver);
    *cpu = (cpu_executor){.base = *e};
}

const executor_ops hpc_cpu_ops = {.sweeps_per_report = 1,
                                  .begin = begin,
                                  .sort = sort,
                                  .list = list,
                                  .follow_strain = follow_strain,
                                  .head_start = head_start,
                                  .sweep = sweep,
                                  .report = report,
                                  .run_ahead = run_ahead,
                                  .accelerations = accelerations,
                                  .totals = totals,
                                  .shares = shares,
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
