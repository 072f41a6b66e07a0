#include "step/term_totals.h"
#include "domain/home.h"
#include "step/terms.h"

#include <stdlib.h>
#include <string.h>

static int64_t tensor_size(const sim_run *run) {
    return (int64_t)run->state.store.dim * run->state.store.dim;
}

/* To be freed through its energies, even after a failure. */
static hpc_status allocate_shares(sim_run *run, bool with_virials, term_shares *shares) {
    const int64_t count = run->state.brought;
    double *all =
        hpc_allocate_zeroed(count * (1 + (with_virials ? tensor_size(run) : 0)), sizeof *all);
    *shares = (term_shares){all, all && with_virials ? all + count : NULL};
    return comm_agree_memory(run->comm, all != NULL, "the particles' energies");
}

static bool has_part(const force_term *t, hpc_term part) {
    return t && t->measured_as >> part & 1;
}

static hpc_status add_shares_of(force_term *t, sim_run *run, const char *function, hpc_term part,
                                term_shares sums) {
    term_shares own;
    TRY(hpc_prepare_for_term(run, t, function));
    hpc_status status = allocate_shares(run, sums.virials != NULL, &own);
    status = status == HPC_OK ? t->kind->find_shares(t, run, function, part, own) : status;
    for (int64_t k = 0; status == HPC_OK && sums.energies && k < run->state.brought; k++)
        sums.energies[k] += own.energies[k];
    for (int64_t k = 0;
         status == HPC_OK && own.virials && k < run->state.brought * tensor_size(run); k++)
        sums.virials[k] += own.virials[k];
    free(own.energies);
    return status;
}

hpc_status hpc_add_term_shares(sim_run *run, const char *function, hpc_term part,
                               term_shares sums) {
    for (int slot = 0; slot < TERM_SLOTS; slot++)
        if (has_part(run->terms[slot], part))
            TRY(add_shares_of(run->terms[slot], run, function, part, sums));
    return HPC_OK;
}

static hpc_status add_up(sim_run *run, term_shares shares, term_totals *totals) {
    const int dim = run->state.store.dim;
    const int64_t components = shares.virials ? tensor_size(run) : 0;
    exact_sum sums[SHARE_WIDTH] = {{{0}}}, trace = {{0}};
    for (int64_t i = 0; i < run->state.brought; i++) {
        exact_add(&sums[0], shares.energies[i]);
        for (int64_t k = 0; k < components; k++)
            exact_add(&sums[1 + k], shares.virials[i * components + k]);
    }
    for (int64_t k = 0; k <= components; k++)
        hpc_exact_carry(&sums[k]);
    TRY(hpc_comm_sum(run->comm, (int64_t *)sums, (1 + components) * EXACT_LIMBS));
    *totals = (term_totals){true, components > 0, .energy = hpc_exact_value(&sums[0])};
    for (int64_t k = 0; k < components; k++) {
        totals->tensor[k / dim][k % dim] = hpc_exact_value(&sums[1 + k]);
        if (k / dim == k % dim)
            hpc_exact_merge(&trace, &sums[1 + k]);
    }
    totals->virial = hpc_exact_value(&trace);
    return HPC_OK;
}

hpc_status hpc_find_term_totals(sim_run *run, const char *function, hpc_term part,
                                bool with_virial) {
    term_totals *totals = &run->term_totals[part];
    bool any = false;
    if (run->state.stale & STALE_TERM_TOTALS)
        memset(run->term_totals, 0, sizeof run->term_totals);
    run->state.stale &= ~(unsigned)STALE_TERM_TOTALS;
    for (int slot = 0; slot < TERM_SLOTS; slot++)
        any |= has_part(run->terms[slot], part);
    if (!any || (with_virial ? totals->has_virial : totals->has_energy))
        return HPC_OK;
    term_shares shares;
    hpc_status status = allocate_shares(run, with_virial, &shares);
    status = status == HPC_OK ? hpc_add_term_shares(run, function, part, shares) : status;
    status = status == HPC_OK ? add_up(run, shares, totals) : status;
    free(shares.energies);
    return status;
}

hpc_status hpc_send_shares_home(sim_run *run, const double *rows, term_shares shares) {
    const store *s = &run->state.store;
    TRY(hpc_send_strided_home(run->comm, s, (strided){rows, SHARE_WIDTH, 1, shares.energies, 1}));
    for (int64_t c = 0; shares.virials && c < s->dim; c++)
        TRY(hpc_send_strided_home(run->comm, s,
                                  (strided){rows + 1 + 3 * c, SHARE_WIDTH, s->dim,
                                            shares.virials + c * s->dim, tensor_size(run)}));
    return HPC_OK;
}
