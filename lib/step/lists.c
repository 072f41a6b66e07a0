#include "step/lists.h"

#include "pairs/skin.h"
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

static void add_travel(sim_run *run, double distance) {
    run->list.travel += distance * (1 + 0x1p-20) + rounding_slack(&run->state.box);
}

void hpc_note_stride(sim_run *run, double stride, double travel) {
    add_travel(run, stride);
    if (travel < run->list.travel)
        run->list.travel = travel;
    run->list.strides += stride;
    run->list.last_stride = stride;
    run->list.steps++;
}

void hpc_note_jump(sim_run *run, double distance) {
    add_travel(run, distance);
    if (!(distance <= run->list.reach))
        hpc_state_changed(&run->state, CHANGE_ARRANGEMENT);
}

static double usual_cutoff(const pair_force *f) {
    return f->family == FAMILY_FIXED_POINT && f->fixed.class_range[0] > 0 ? f->fixed.class_range[0]
                                                                          : f->cutoff;
}

static double choose_reach(const sim_run *run) {
    const sim_state *s = &run->state;
    const list_budget *list = &run->list;
    const double usual = usual_cutoff(&s->force), extra = s->force.cutoff - usual,
                 last = list->reach > s->force.cutoff ? list->reach - extra : 0;
    if (s->force.family == FAMILY_ORDERED)
        return hpc_choose_reach(s->store.dim, hpc_ordered_list_cost(s->store.dim, list->neighbours),
                                usual, list->neighbours,
                                list->strides / (double)max64(list->steps, 1), last);
    double reach =
        extra + hpc_choose_reach(s->store.dim, hpc_fixed_list_cost(s->store.dim, list->neighbours),
                                 usual, list->neighbours,
                                 fmin(list->strides, list->travel) / (double)max64(list->steps, 1),
                                 last);
    /* Such a list knows no images beyond the nearest ones. */
    for (int c = 0; c < s->store.dim; c++)
        reach = box_period(&s->box, c) > 0 ? fmin(reach, 0.99 * box_period(&s->box, c)) : reach;
    return s->box.skewed ? fmin(reach, fmax(s->force.cutoff, 0.5 * s->box.cell.shortest_side))
                         : reach;
}

static hpc_status rebuild(sim_run *run) {
    sim_state *s = &run->state;
    list_budget *list = &run->list;
    executor *e = run->executor;
    if (s->stale & STALE_SURVEY)
        list->reach = 0;
    TRY(hpc_run_fetch(run));
    const double reach = choose_reach(run);
    hpc_state_changed(s, CHANGE_ORDER);
    if (run->comm) {
        run->domain.drawn &= !(s->stale & STALE_BORDERS);
        s->stale &= ~(unsigned)STALE_BORDERS;
        TRY(hpc_domain_migrate(run->comm, &run->domain, &s->store, &s->box, s->total,
                               hpc_pair_threads(s->store.count, 0, run->threads)));
    }
    const bool sorted = e->ops->sort(e, reach);
    if (run->comm)
        TRY(hpc_domain_fetch_ghosts(run->comm, &run->domain, &s->store, reach,
                                    hpc_pair_threads(s->store.count, 0, run->threads), sorted));
    /* The busiest rank sets the pace, and so the skin. */
    int64_t most[] = {0, s->store.count};
    const hpc_status status = hpc_comm_agree_max(run->comm,
                                                 sorted && (!run->comm || reserve_own_rows(run)) &&
                                                         e->ops->list(e, reach, &most[0])
                                                     ? HPC_OK
                                                     : OUT_OF_MEMORY("the neighbour list"),
                                                 most, HPC_COUNT_OF(most));
    /* Ranks that had no trouble forget their lists too. */
    if (status != HPC_OK)
        return hpc_state_changed(s, CHANGE_ORDER), status;
    hpc_domain_note_fullest(&run->domain, most[1]);
    const double usual = usual_cutoff(&s->force);
    *list =
        (list_budget){.reach = reach,
                      .last_stride = list->last_stride,
                      .neighbours = (double)most[0] / (double)max64(most[1], 1) *
                                    pow(usual / (reach - (s->force.cutoff - usual)), s->store.dim)};
    s->stale &= ~(unsigned)(STALE_LIST | STALE_SURVEY | STALE_GHOSTS);
    return HPC_OK;
}

bool hpc_list_serves(const sim_run *run, double further) {
    const list_budget *list = &run->list;
    return !(run->state.stale & STALE_LIST) &&
           2 * (list->travel + further) <= (list->reach - run->state.force.cutoff) * (1 - 0x1p-20);
}

hpc_status hpc_refresh_lists(sim_run *run, const motion_rule *sweep) {
    sim_state *s = &run->state;
    executor *e = run->executor;
    if (!needs_neighbours(&s->force) || !e->ops->list)
        return HPC_OK;
    if (!hpc_list_serves(run, 0))
        return rebuild(run);
    if (run->comm && (s->stale & STALE_GHOSTS) && !e->ops->fetch) {
        hpc_domain_refresh_ghosts(run->comm, &run->domain, &s->store);
        if (sweep && e->ops->head_start)
            e->ops->head_start(e, sweep->moves);
        TRY(hpc_comm_wait(run->comm));
        s->stale &= ~(unsigned)STALE_GHOSTS;
    }
    return HPC_OK;
}
