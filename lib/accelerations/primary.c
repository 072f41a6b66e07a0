/* Its term only gives the energy and the virial. The integrators take it as an acceleration, which
 * massless bodies feel too. */
#include "accelerations/primary.h"
#include "gravity/primary.h"
#include "step/all_bodies.h"

#include <stdlib.h>

double hpc_primary_energy(const sim_state *s, const point_mass *primary, const point_mass *b) {
    const primary_law law = primary_law_of(s, primary->mass);
    const point_mass d = seen_from(primary, *b);
    return dot3(d.x, d.x) > 0
               ? b->mass * primary_potential(&law, s->force.gravity.g * primary->mass, d.x,
                                             dot3(d.x, d.x))
               : 0;
}

/* Body i and the primary get equal and opposite forces, and half each of the energy and
 * the virial. */
static void add_pair(const sim_state *s, const point_mass *all, int64_t i, double *a,
                     term_shares shares) {
    const primary_law law = primary_law_of(s, all[0].mass);
    const point_mass d = seen_from(all, all[i]);
    const int64_t dim = s->store.dim;
    double pull[3] = {0};
    if (dot3(d.x, d.x) > 0)
        add_primary_pull(&law, s->force.gravity.g, d.x, dot3(d.x, d.x), pull);
    for (int end = 0; end < 2; end++) {
        const int64_t row = (end == 0 ? 0 : i) - s->first;
        if (row < 0 || row >= s->brought)
            continue;
        for (int c = 0; a && c < dim; c++)
            a[row * dim + c] += (end == 0 ? -d.mass : all[0].mass) * pull[c];
        if (shares.energies)
            shares.energies[row] += 0.5 * hpc_primary_energy(s, all, &all[i]);
        for (int k = 0; shares.virials && k < dim * dim; k++)
            shares.virials[row * dim * dim + k] +=
                0.5 * all[0].mass * d.mass * d.x[k / dim] * pull[k % dim];
    }
}

static hpc_status add_all(sim_run *run, double *a, term_shares shares) {
    point_mass *all = hpc_allocate(run->state.total, sizeof *all);
    hpc_status status = comm_agree_memory(run->comm, all != NULL, "a copy of the bodies");
    status = status == HPC_OK ? hpc_gather_bodies(run, all) : status;
    for (int64_t i = 1; all && status == HPC_OK && i < run->state.total; i++)
        add_pair(&run->state, all, i, a, shares);
    free(all);
    return status;
}

hpc_status hpc_add_primary(sim_run *run, double *a) {
    return add_all(run, a, (term_shares){0});
}

static hpc_status find_shares(force_term *t, sim_run *run, const char *function, hpc_term part,
                              term_shares shares) {
    (void)t, (void)function, (void)part;
    return add_all(run, NULL, shares);
}

static bool is_needed(const sim_state *s) {
    return has_primary(&s->settings);
}

static hpc_status derive(force_term *t, const sim_state *s, const char *function) {
    (void)s, (void)function;
    t->measured_as = 1U << HPC_TERM_PAIR;
    return HPC_OK;
}

static hpc_status check(const force_term *t, const sim_state *s, const char *function) {
    const double *mass = store_column(&s->store, COLUMN_MASS);
    (void)t;
    if (s->force.family != FAMILY_GRAVITY || !(s->force.gravity.g > 0))
        return BAD_ARGUMENT("%s: relativity and oblateness need gravity, with g above 0", function);
    for (int64_t row = 0; row < s->store.count; row++)
        if (store_ids(&s->store)[row] == 0 &&
            (mass ? mass[row] : s->store.fallback[COLUMN_MASS]) == 0)
            return BAD_ARGUMENT("%s: row 0 is the primary, but has a mass of 0", function);
    return HPC_OK;
}

const term_kind hpc_primary_term = {.name = "the primary",
                                    .size = sizeof(force_term),
                                    .flags = TERM_BUILT_IN,
                                    .derive = derive,
                                    .find_shares = find_shares,
                                    .check = check,
                                    .is_needed = is_needed};
