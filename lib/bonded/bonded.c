#include "bonded/bonded.h"
#include "bonded/numbers.h"
#include "core/team.h"
#include "step/term_totals.h"

#include <inttypes.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

static hpc_status check_coefficients(const topology *t, item_kind kind, const char *function) {
    static const char *const names[] = {"k", "rest", "epsilon", "sigma"};
    const int64_t law = t->is.law[kind];
    if (law != NO_LAW && (law < 0 || law > HPC_DIHEDRAL_COSINES || kind_of_law(law) != kind))
        return BAD_ARGUMENT("%s: %" PRId64 " is no law for a %s", function, law, item_name(kind));
    for (int64_t k = 0; k < t->is.types[kind] * BONDED_COEFFICIENTS; k++) {
        const int64_t which = kind == DIHEDRALS ? 0 : min64(k % BONDED_COEFFICIENTS, 3);
        const double value = t->coefficients[kind][k],
                     most = kind == ANGLES && which == 1 ? M_PI * (1 + 1e-6) : 1e100,
                     least = which == 0                           ? -most
                             : law == HPC_BOND_FENE && which == 1 ? 1e-100
                                                                  : 0;
        if (!(value >= least && value <= most))
            return BAD_ARGUMENT("%s: %s of %s type %" PRId64 " is %g; it must be from %g to %g%s",
                                function, names[which], item_name(kind), k / BONDED_COEFFICIENTS,
                                value, least, most, most < 4 ? ", in radians" : "");
    }
    return HPC_OK;
}

static hpc_status derive(force_term *term, const sim_state *s, const char *function) {
    static const char *const lawless[] = {
        "there are bonds, but they have no law; set one with particle_sim_set_bonded_force",
        "there are angles, but they have no law; set one with particle_sim_set_bonded_force",
        "there are dihedrals, but they have no law; set one with particle_sim_set_bonded_force"};
    bonded_term *t = (bonded_term *)term;
    if (!hpc_topology_of(term->words, &t->topology))
        return BAD_ARGUMENT("%s: the topology has the wrong length", function);
    const topology_heading *is = &t->topology.is;
    for (item_kind kind = 0; kind < LISTED_KINDS; kind++) {
        if (!(is->factors[kind] >= 0 && is->factors[kind] <= 1))
            return BAD_ARGUMENT("%s: factors[%d] is %g; it must be from 0 to 1", function,
                                (int)kind, is->factors[kind]);
        TRY(check_coefficients(&t->topology, kind, function));
        if (is->count[kind] > 0 && is->law[kind] == NO_LAW && !term->missing)
            term->missing = lawless[kind];
        term->measured_as |= (unsigned)(is->count[kind] > 0) << (HPC_TERM_BONDS + kind);
    }
    TRY(hpc_index_topology(t, s->total, function));
    term->measured_as |= (unsigned)(t->view.of[SCALED_PAIRS].count > 0) << HPC_TERM_PAIR;
    return HPC_OK;
}

static hpc_status check(const force_term *term, const sim_state *s, const char *function) {
    const bonded_term *t = (const bonded_term *)term;
    for (item_kind kind = 0; kind < LISTED_KINDS; kind++)
        for (int64_t item = 0; item < t->view.of[kind].count && t->view.of[kind].law != NO_LAW;
             item++) {
            const uint32_t type = t->view.of[kind].rows[(item + 1) * (members_of(kind) + 1) - 1];
            if (type >= t->topology.is.types[kind])
                return BAD_ARGUMENT("%s: %s is of type %" PRIu32
                                    ", but the law has coefficients only for types 0 to %" PRId64,
                                    function, hpc_describe_item(&t->view, (int)kind, item).text,
                                    type, t->topology.is.types[kind] - 1);
        }
    if (term->exclusions.span > 0 && s->force.kind != FORCE_NONE &&
        s->force.kind != FORCE_BY_OPTIONS)
        return BAD_ARGUMENT(
            "%s: this force cannot honour the exclusions between bonded particles; use "
            "particle_sim_set_pair_force, or give particle_sim_set_exclusions the factors 1, 1, 1",
            function);
    return HPC_OK;
}

typedef struct bonded_job {
    const bonded_share *share;
    bonded_pass pass;
    int kind, parts;
    double *rows;
    _Atomic int64_t failed;
} bonded_job;

static const bonded_kernels *kernels(void) {
    static const bonded_kernels *const all[] = {LIST_PER_ISA(hpc_bonded_kernels)};
    return all[hpc_processor()->isa];
}

static void evaluate_part(void *context, int part) {
    bonded_job *job = context;
    const selection items = job->share->items[job->kind];
    const int64_t failed = kernels()->evaluate(&job->pass, job->kind, items,
                                               share_start(items.count, part, job->parts),
                                               share_start(items.count, part + 1, job->parts));
    for (int64_t seen = job->failed; failed < seen;)
        atomic_compare_exchange_weak(&job->failed, &seen, failed);
}

static void gather_part(void *context, int part) {
    const bonded_job *job = context;
    const selection numbers = job->share->numbers;
    kernels()->gather(&job->pass, numbers, share_start(numbers.count, part, job->parts),
                      share_start(numbers.count, part + 1, job->parts), job->rows);
}

static hpc_status explain(const bonded_job *job, const sim_state *s, const char *function) {
    const item_list *list = &job->pass.view->of[job->kind];
    const uint32_t *members = list->rows + job->failed * (item_members(job->kind) + 1);
    const item_text item = hpc_describe_item(job->pass.view, job->kind, job->failed);
    const member_rows *at = &job->pass.members;
    const int dim = job->pass.dim;
    double link[3], longest = 0, extent2 = 0;
    for (int m = 1; m < item_members(job->kind); m++) {
        extent2 =
            fmax(extent2,
                 find_link(dim, at->space,
                           at->x + (int64_t)at->row_of_number[members[m - 1]] * row_width(dim),
                           at->x + (int64_t)at->row_of_number[members[m]] * row_width(dim), link));
        longest = fmax(longest, sqrt(dot3(link, link)));
    }
    const double limit = list->law == HPC_BOND_FENE && job->kind == BONDS
                             ? list->coefficients[members[2] * BONDED_COEFFICIENTS + 1]
                             : INFINITY;
    if (longest >= limit * (1 - 1e-15))
        return FAIL(HPC_ERROR_NUMERIC,
                    "%s: %s has broken at step %" PRId64
                    ": it is %g long, and FENE allows under %g; a shorter time step may help",
                    function, item.text, s->clock.steps, longest, limit);
    if (extent2 >= LONGEST_LINK * LONGEST_LINK && job->kind != SCALED_PAIRS)
        return FAIL(HPC_ERROR_NUMERIC,
                    "%s: %s has a link of %g at step %" PRId64
                    ", which is half the cell or more, so its image is in doubt",
                    function, item.text, longest, s->clock.steps);
    return FAIL(HPC_ERROR_NUMERIC,
                "%s: %s has no finite force at step %" PRId64 ", where its longest link is %g",
                function, item.text, s->clock.steps, longest);
}

static hpc_status begin_job(bonded_term *t, sim_run *run, bonded_job *job) {
    *job = (bonded_job){&t->share,
                        {run->state.store.dim, &t->view, .forces = t->forces.data},
                        .parts = threads_for((double)run->state.store.count, 2048, run->threads),
                        .failed = INT64_MAX};
    return hpc_find_members(t, run, &job->pass.members);
}

/* Without a pair force there is nothing to scale. */
static bool acts(const sim_state *s, int kind) {
    return kind != SCALED_PAIRS || acting_family(&s->force) == FAMILY_FIXED_POINT;
}

static hpc_status evaluate(bonded_job *job, const sim_state *s, int kind, const char *function) {
    const item_list *list = &job->pass.view->of[kind];
    const int64_t width = row_width(s->store.dim);
    job->kind = kind;
    if (!acts(s, kind))
        memset(job->pass.forces + list->first_force * width, 0,
               (size_t)(list->count * width) * sizeof(double));
    else if (job->share->items[kind].count > 0)
        hpc_for_parts(job->parts, evaluate_part, job);
    return job->failed == INT64_MAX ? HPC_OK : explain(job, s, function);
}

static hpc_status add_forces(force_term *term, sim_run *run, const char *function) {
    bonded_job job;
    TRY(begin_job((bonded_term *)term, run, &job));
    hpc_status status = HPC_OK;
    for (int kind = 0; kind < ITEM_KINDS && status == HPC_OK; kind++)
        status = evaluate(&job, &run->state, kind, function);
    TRY(comm_agree(run->comm, status));
    job.rows = store_column(&run->state.store, COLUMN_TERM_FORCE);
    hpc_for_parts(job.parts, gather_part, &job);
    return HPC_OK;
}

static hpc_status share_out(bonded_job *job, sim_run *run, const char *function, int kind,
                            term_shares shares) {
    const bonded_view *view = job->pass.view;
    const store *s = &run->state.store;
    TRY(comm_agree_memory(run->comm, job->pass.shares && job->rows, "the particles' energies"));
    TRY(comm_agree(run->comm, evaluate(job, &run->state, kind, function)));
    for (int64_t row = 0; row < s->count; row++)
        for (uint32_t at = view->start[store_ids(s)[row]]; at < view->start[store_ids(s)[row] + 1];
             at++) {
            const membership m = decode_membership(view, view->memberships[at]);
            for (int64_t k = 0; k < SHARE_WIDTH && m.kind == kind; k++)
                job->rows[row * SHARE_WIDTH + k] += job->pass.shares[m.item * ITEM_SHARES + k];
        }
    return hpc_send_shares_home(run, job->rows, shares);
}

static hpc_status find_shares(force_term *term, sim_run *run, const char *function, hpc_term part,
                              term_shares shares) {
    const int kind = part == HPC_TERM_PAIR ? SCALED_PAIRS : (int)part - HPC_TERM_BONDS;
    bonded_job job;
    if (!acts(&run->state, kind))
        return HPC_OK;
    TRY(begin_job((bonded_term *)term, run, &job));
    job.pass.shares = hpc_allocate(job.pass.view->of[kind].count, ITEM_SHARES * sizeof(double));
    job.rows = hpc_allocate_zeroed(run->state.store.count, SHARE_WIDTH * sizeof(double));
    const hpc_status status = share_out(&job, run, function, kind, shares);
    free(job.pass.shares), free(job.rows);
    return status;
}

static bool to_device(const force_term *term, const sim_state *s, device_term *d) {
    const bonded_term *t = (const bonded_term *)term;
    *d = (device_term){.view = &t->view, .size = sizeof t->view};
    for (int kind = 0; kind < ITEM_KINDS; kind++) {
        const item_list *list = &t->view.of[kind];
        add_device_array(d, &list->rows, list->count * (item_members(kind) + 1), sizeof(uint32_t));
        add_device_array(d, &list->coefficients,
                         (kind == SCALED_PAIRS ? 3 : t->topology.is.types[kind]) *
                             BONDED_COEFFICIENTS,
                         sizeof(double));
    }
    add_device_array(d, &t->view.start, s->total + 1, sizeof(uint32_t));
    add_device_array(d, &t->view.memberships, t->view.start[s->total], sizeof(uint32_t));
    return true;
}

static void release(force_term *term) {
    bonded_term *t = (bonded_term *)term;
    buffer *all[] = {&t->start, &t->memberships, &t->excluded_start, &t->excluded, &t->forces};
    for (int k = 0; k < HPC_COUNT_OF(all); k++)
        hpc_buffer_free(all[k]);
    for (int kind = 0; kind < ITEM_KINDS; kind++)
        hpc_buffer_free(&t->rows[kind]);
    hpc_bonded_share_free(&t->share);
}

const term_kind hpc_bonded_term = {.name = "bonds, angles or dihedrals",
                                   .size = sizeof(bonded_term),
                                   .flags = TERM_BUILT_IN | TERM_MAY_FAIL,
                                   .derive = derive,
                                   .add_forces = add_forces,
                                   .find_shares = find_shares,
                                   .release = release,
                                   .check = check,
                                   .to_device = to_device,
                                   .renumber = hpc_renumber_topology,
                                   .join = hpc_join_topologies};
