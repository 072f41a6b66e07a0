/* The pair force in a cell that is under two cutoffs wide, as that on one copy in a supercell. */
#include "pair_terms/replica.h"
#include "state/fit.h"

typedef struct small_cell_term {
    force_term base;
    replica *replica;
} small_cell_term;

static bool is_needed(const sim_state *s) {
    return !only_lists(&s->force) && hpc_needs_supercell(s->store.dim, &s->force, &s->box);
}

static hpc_status derive(force_term *t, const sim_state *s, const char *function) {
    (void)s, (void)function;
    t->measured_as = 1U << HPC_TERM_PAIR;
    return HPC_OK;
}

static hpc_status add_forces(force_term *t, sim_run *run, const char *function) {
    return hpc_replica_add_forces((replica_task){.kept = &((small_cell_term *)t)->replica}, run,
                                  function);
}

static hpc_status find_shares(force_term *t, sim_run *run, const char *function, hpc_term part,
                              term_shares shares) {
    (void)part;
    return hpc_replica_find_shares((replica_task){.kept = &((small_cell_term *)t)->replica}, run,
                                   function, shares);
}

static void release(force_term *t) {
    hpc_replica_free(((small_cell_term *)t)->replica);
}

const term_kind hpc_small_cell_term = {.name = "a small cell",
                                       .size = sizeof(small_cell_term),
                                       .flags = TERM_BUILT_IN,
                                       .derive = derive,
                                       .add_forces = add_forces,
                                       .find_shares = find_shares,
                                       .release = release,
                                       .is_needed = is_needed};
