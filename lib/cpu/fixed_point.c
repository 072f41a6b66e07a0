/* The short-range forces whose terms are rounded to quanta, and added in any order. */
#include "cpu/cpu.h"
#include "cpu/system.h"

static pair_system present_system(const cpu_executor *cpu) {
    const sim_state *s = &cpu->base.run->state;
    return system_of(s, &s->store);
}

/* The caller may have set the positions. */
static hpc_status begin(cpu_executor *cpu) {
    cpu->fixed.follows = false;
    return HPC_OK;
}

static bool sort(cpu_executor *cpu, double list_radius) {
    sim_state *s = &cpu->base.run->state;
    pair_system system = present_system(cpu);
    system.may_get_ghosts = cpu->base.run->comm;
    system.ranks_along =
        cpu->base.run->comm && !s->box.skewed ? cpu->base.run->domain.regions.along : NULL;
    const int threads = hpc_pair_threads(system.count, 0, cpu->base.run->threads);
    if (s->stale & STALE_SURVEY)
        cpu->fixed.spacing = 0;
    return hpc_fixed_sort(&cpu->fixed, &system, &s->force.fixed, list_radius - s->force.cutoff,
                          threads) &&
           hpc_store_permute(&s->store, cpu->fixed.sorted[OWN].order, &cpu->forces, threads);
}

static bool list(cpu_executor *cpu, double list_radius, int64_t *listed) {
    const sim_run *run = cpu->base.run;
    const fixed_law *law = &run->state.force.fixed;
    const pair_system system = present_system(cpu);
    const double neighbours =
        hpc_fixed_neighbours(&cpu->fixed, system.dim, class_range(&law->sizes, 0, 0));
    *listed = (int64_t)((double)system.count * hpc_fixed_neighbours(&cpu->fixed, system.dim,
                                                                    class_range(&law->sizes, 0, 0) +
                                                                        list_radius - law->range));
    cpu->parts = hpc_pair_threads(system.count, neighbours, run->threads);
    return hpc_fixed_build(&cpu->fixed, &system, law, cpu->parts);
}

/* A caller who measured the energy after the last call will probably do so after this one. */
static bool expects_measuring(const cpu_executor *cpu, bool keeps_forces) {
    const sim_run *run = cpu->base.run;
    return keeps_forces &&
           (run->next == MAY_MEASURE ? cpu->energy_was_measured : run->next == WILL_MEASURE);
}

static void head_start(cpu_executor *cpu, bool keeps_forces) {
    const pair_system system = present_system(cpu);
    hpc_fixed_start(&cpu->fixed, &system, expects_measuring(cpu, keeps_forces));
}

static hpc_status accelerate(cpu_executor *cpu, pair_output output, double *rows, row_sink *sink,
                             void *context) {
    const pair_system system = present_system(cpu);
    (void)output;
    hpc_fixed_accelerate(&cpu->fixed, &system, expects_measuring(cpu, !sink), rows, sink, context);
    cpu->energy_was_measured &= sink != NULL;
    return HPC_OK;
}

static void totals(cpu_executor *cpu, pair_output output, int finer_bits, exact_sum *two) {
    const pair_system system = present_system(cpu);
    unsigned *stale = &cpu->base.run->state.stale;
    /* The next step will need these forces in any case. */
    if (*stale & STALE_FORCES && output == OUTPUT_ENERGY) {
        hpc_fixed_accelerate(&cpu->fixed, &system, true, cpu->forces.data, NULL, NULL);
        *stale &= ~(unsigned)STALE_FORCES;
    }
    cpu->energy_was_measured |= output == OUTPUT_ENERGY;
    hpc_fixed_totals(&cpu->fixed, &system, output, finer_bits, two);
}

static void shares(cpu_executor *cpu, pair_output output, int finer_bits, double *rows) {
    const pair_system system = present_system(cpu);
    hpc_fixed_shares(&cpu->fixed, &system, output, finer_bits, rows);
}

static double follow(cpu_executor *cpu, int64_t first, int64_t count) {
    const store *s = &cpu->base.run->state.store;
    return hpc_fixed_follow(&cpu->fixed, s->dim, store_column(s, COLUMN_POSITION), first, count);
}

static void follow_strain(cpu_executor *cpu, const box *old, const strain *s) {
    const pair_system system = present_system(cpu);
    hpc_fixed_strain(&cpu->fixed, &system, old, s);
}

const cpu_method hpc_fixed_method = {begin, sort,   list,   head_start, accelerate,
                                     true,  totals, shares, follow,     follow_strain};

const cpu_method hpc_list_method = {begin, sort, list, .follow = follow,
                                    .follow_strain = follow_strain};
