/* The term that computes the pair thermostat. */
#include "dissipative/kernels.h"
#include "pair_terms/replica.h"

typedef struct dissipative_term {
    force_term base;
    pair_walk walk;
    replica *replica;
} dissipative_term;

static bool is_needed(const sim_state *s) {
    return s->settings.pair_friction > 0;
}

static hpc_status derive(force_term *t, const sim_state *s, const char *function) {
    (void)t, (void)s, (void)function;
    return HPC_OK;
}

static hpc_status check(const force_term *t, const sim_state *s, const char *function) {
    (void)t;
    return s->total <= UINT32_MAX
               ? HPC_OK
               : BAD_ARGUMENT("%s: the pair thermostat serves at most 2^32 particles", function);
}

/* Whether the list of the pair force has every pair that it needs. */
static bool list_serves(const sim_state *s) {
    const fixed_law *law = &s->force.fixed;
    bool serves =
        acting_family(&s->force) == FAMILY_FIXED_POINT && !law->mixed && s->exclusions.span == 0;
    for (int k = 0; serves && k < law->sizes.classes * law->sizes.classes; k++)
        serves = class_range(&law->sizes, k / law->sizes.classes, k % law->sizes.classes) >=
                 s->settings.pair_cutoff;
    return serves;
}

static hpc_status add_forces(force_term *term, sim_run *run, const char *function) {
    static const dissipative_kernel *const all[] = {LIST_PER_ISA(hpc_dissipative_kernel)};
    dissipative_term *t = (dissipative_term *)term;
    const sim_state *s = &run->state;
    if (run->at_rest)
        return HPC_OK;
    /* Beside a GPU, the copy must round positions as the run's own list would. */
    if (!list_serves(s) || !hpc_can_walk(run))
        return hpc_replica_add_forces((replica_task){&t->replica,
                                                     !list_serves(s) ? s->settings.pair_cutoff
                                                     : only_lists(&s->force) ? s->force.cutoff
                                                                             : 0,
                                                     true},
                                      run, function);
    dissipative_pass pass = {&t->walk, .length = s->force.fixed.length};
    hpc_state_rule(s, &pass.rule);
    TRY(hpc_walk_begin(&t->walk, run, 1, 0));
    TRY(hpc_walk_check(&t->walk, function,
                       hpc_walk_column(&t->walk, COLUMN_VELOCITY, pass.velocities) &&
                           hpc_walk_column(&t->walk, COLUMN_ID, pass.numbers)));
    hpc_walk_parts(&t->walk, all[hpc_processor()->isa]->forces, &pass);
    return hpc_walk_add_forces(&t->walk, pass.rule.pair_thermostat.unit);
}

/* Its numbers come with each sweep. */
static bool to_device(const force_term *t, const sim_state *s, device_term *d) {
    (void)t;
    *d = (device_term){.view = &s->settings.pair_cutoff, .size = sizeof(double)};
    return list_serves(s);
}

static void release(force_term *t) {
    hpc_walk_free(&((dissipative_term *)t)->walk);
    hpc_replica_free(((dissipative_term *)t)->replica);
}

const term_kind hpc_dissipative_term = {.name = "the pair thermostat",
                                        .size = sizeof(dissipative_term),
                                        .flags = TERM_BUILT_IN | TERM_WALKS_PAIRS |
                                                 TERM_NEEDS_SINGLE_PAIRS,
                                        .on_ghosts = 1U << COLUMN_VELOCITY,
                                        .derive = derive,
                                        .add_forces = add_forces,
                                        .release = release,
                                        .check = check,
                                        .to_device = to_device,
                                        .is_needed = is_needed};
