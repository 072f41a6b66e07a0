#include "step/lists.h"

#include "neighbours/skin.h"
#include "space/fold.h"
#include "step/device_copy.h"

#include <math.h>

/* What the rounding of a wrap or a reflection may add to a move. */
static double rounding_slack(const box *b) {
    double largest = 0;
    for (int c = 0; c < 3; c++)
        if (b->boundary[c] != HPC_OPEN)
            largest += fabs(b->lo[c]) + fabs(b->hi[c]);
    return 0x1p-50 * largest + folding_slack(b);
}

static void spend_skin(sim_run *run, double distance) {
    run->list.since_build += distance * (1 + 0x1p-20) + rounding_slack(&run->state.box);
}

void hpc_note_displacement(sim_run *run, double displacement, double since_build) {
    spend_skin(run, displacement);
    if (since_build + run->list.strained < run->list.since_build)
        run->list.since_build = since_build + run->list.strained;
    run->list.displacements += displacement;
    run->list.last_displacement = displacement;
    run->list.steps++;
}

void hpc_note_jump(sim_run *run, double distance) {
    spend_skin(run, distance);
    if (!(distance <= run->list.list_radius))
        hpc_state_changed(&run->state, CHANGE_ARRANGEMENT);
}

void hpc_note_strain(sim_run *run, const box *old, const strain *by) {
    sim_state *s = &run->state;
    executor *e = run->executor;
    list_budget *list = &run->list;
    if (old->skewed != s->box.skewed || !(by->size < 0.25)) {
        hpc_state_changed(s, CHANGE_BOX);
        return;
    }
    if (run->domain.drawn && !(s->stale & STALE_BORDERS))
        hpc_regions_stretch(&run->domain.regions, comm_ranks(run->comm), &s->box);
    if (s->stale & STALE_LIST)
        return;
    spend_skin(run, by->size * (0.5 * list->list_radius + list->since_build));
    if (!e->ops->follow_strain || !hpc_list_serves(run, 0) || !e->ops->follow_strain(e, old, by))
        hpc_state_changed(s, CHANGE_ORDER);
    /* The executor measures moves from origins that have followed the strain. */
    list->strained += by->size * 0.5 * list->list_radius;
}

static double usual_cutoff(const pair_force *f) {
    return f->family == FAMILY_FIXED_POINT && class_range(&f->fixed.sizes, 0, 0) > 0
               ? class_range(&f->fixed.sizes, 0, 0)
               : f->cutoff;
}

static double choose_list_radius(const sim_run *run) {
    const sim_state *s = &run->state;
    const list_budget *list = &run->list;
    const double usual = usual_cutoff(&s->force), extra = s->force.cutoff - usual,
                 last = list->list_radius > s->force.cutoff ? list->list_radius - extra : 0;
    if (s->force.family == FAMILY_ORDERED)
        return hpc_choose_list_radius(
            s->store.dim, hpc_ordered_list_cost(s->store.dim, list->neighbours), usual,
            list->neighbours, list->displacements / (double)max64(list->steps, 1), last);
    double list_radius =
        extra +
        hpc_choose_list_radius(
            s->store.dim,
            hpc_fixed_list_cost(s->store.dim,
                                s->term_flags & TERM_NEEDS_SINGLE_PAIRS ? 0 : list->neighbours),
            usual, list->neighbours,
            fmin(list->displacements, list->since_build) / (double)max64(list->steps, 1), last);
    /* Such a list knows no images beyond the nearest ones. */
    for (int c = 0; c < s->store.dim; c++)
        list_radius = box_period(&s->box, c) > 0 ? fmin(list_radius, 0.99 * box_period(&s->box, c))
                                                 : list_radius;
    return s->box.skewed ? fmin(list_radius, fmax(s->force.cutoff, 0.5 * s->box.cell.shortest_side))
                         : list_radius;
}

static hpc_status rebuild(sim_run *run) {
    sim_state *s = &run->state;
    list_budget *list = &run->list;
    executor *e = run->executor;
    if (s->stale & STALE_SURVEY)
        list->list_radius = 0;
    TRY(hpc_run_fetch(run));
    const double list_radius = choose_list_radius(run);
    hpc_state_changed(s, CHANGE_ORDER);
    if (run->comm) {
        run->domain.drawn &= !(s->stale & STALE_BORDERS);
        s->stale &= ~(unsigned)STALE_BORDERS;
        TRY(hpc_domain_migrate(run->comm, &run->domain, &s->store, &s->box, s->total,
                               hpc_pair_threads(s->store.count, 0, run->threads)));
    }
    const bool sorted = e->ops->sort(e, list_radius);
    if (run->comm)
        TRY(hpc_domain_fetch_ghosts(run->comm, &run->domain, &s->store, list_radius,
                                    hpc_pair_threads(s->store.count, 0, run->threads), sorted));
    /* The busiest rank sets the pace, and so the skin. */
    int64_t most[] = {0, s->store.count};
    const hpc_status status = hpc_comm_agree_max(run->comm,
                                                 sorted && (!run->comm || reserve_own_rows(run)) &&
                                                         e->ops->list(e, list_radius, &most[0])
                                                     ? HPC_OK
                                                     : OUT_OF_MEMORY("the neighbour list"),
                                                 most, HPC_COUNT_OF(most));
    /* Ranks that had no trouble forget their lists too. */
    if (status != HPC_OK)
        return hpc_state_changed(s, CHANGE_ORDER), status;
    hpc_domain_note_fullest(&run->domain, most[1]);
    const double usual = usual_cutoff(&s->force);
    *list = (list_budget){.list_radius = list_radius,
                          .last_displacement = list->last_displacement,
                          .neighbours =
                              (double)most[0] / (double)max64(most[1], 1) *
                              pow(usual / (list_radius - (s->force.cutoff - usual)), s->store.dim)};
    s->stale &= ~(unsigned)(STALE_LIST | STALE_SURVEY | STALE_GHOSTS);
    return HPC_OK;
}

bool hpc_list_serves(const sim_run *run, double further) {
    const list_budget *list = &run->list;
    return !(run->state.stale & STALE_LIST) &&
           2 * (list->since_build + further) <=
               (list->list_radius - run->state.force.cutoff) * (1 - 0x1p-20);
}

hpc_status hpc_refresh_lists(sim_run *run, const motion_rule *sweep) {
    sim_state *s = &run->state;
    executor *e = run->executor;
    if (!needs_neighbours(&s->force) || !e->ops->list)
        return HPC_OK;
    if (!hpc_list_serves(run, 0))
        return rebuild(run);
    if (run->comm && (s->stale & STALE_GHOSTS) && !e->ops->fetch) {
        const column_set moving =
            1U << COLUMN_POSITION |
            (halo_columns(&s->store) & s->store.also_on_ghosts & columns_with(MOVES));
        hpc_halo_pack(&run->domain.ghosts, &s->store, moving);
        hpc_halo_send(run->comm, &run->domain.ghosts, &s->store, moving);
        if (sweep && e->ops->head_start)
            e->ops->head_start(e, sweep->moves);
        TRY(hpc_halo_receive(run->comm, &run->domain.ghosts, &s->store, moving));
        s->stale &= ~(unsigned)STALE_GHOSTS;
    }
    return HPC_OK;
}
