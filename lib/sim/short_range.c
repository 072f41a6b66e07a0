#include "sim/short_range.h"

#include "pairs/skin.h"

#include <math.h>

pair_system hpc_system_of(const particle_sim *sim, const store *s) {
    return (pair_system){s->dim,
                         &sim->box,
                         s->count,
                         s->ghosts,
                         store_column(s, COLUMN_POSITION),
                         store_ids(s),
                         sim->total,
                         store_column(s, COLUMN_MASS),
                         sim->common_mass};
}

hpc_status hpc_arrange(const particle_sim *sim, store *s, domain *d, bins *b, double reach,
                       double neighbours, int threads, int *parts) {
    const int light_threads = hpc_pair_threads(s->count, 0, threads);
    if (sim->comm) {
        const int64_t count = s->count, fullest = d->fullest_before;
        TRY(hpc_domain_migrate(sim->comm, d, s, &sim->box, sim->total, light_threads));
        if (d->fullest_before != fullest || count == 0)
            b->sorts_until_survey = 0;
    }
    *parts = hpc_pair_threads(s->count, neighbours, threads);
    const int sorting_threads = hpc_pair_threads(s->count, 0, threads);
    const pair_system system = hpc_system_of(sim, s);
    bool sorted = hpc_bins_sort(b, &system, reach, sorting_threads) &&
                  hpc_store_permute(s, b->order.data, sorting_threads);
    TRY(comm_agree_memory(sim->comm, sorted, "the bins"));
    return sim->comm ? hpc_domain_fetch_ghosts(sim->comm, d, s, reach, light_threads) : HPC_OK;
}

/* What the rounding of a wrap or a reflection may add to a move. */
static double rounding_slack(const box *b) {
    double largest = 0;
    for (int c = 0; c < 3; c++)
        if (b->boundary[c] != HPC_OPEN)
            largest += fabs(b->lo[c]) + fabs(b->hi[c]);
    return 0x1p-50 * largest;
}

void hpc_short_range_moved(particle_sim *sim, double stride) {
    neighbour_state *near = &sim->near;
    near->travel += stride * (1 + 0x1p-20) + rounding_slack(&sim->box);
    near->strides += stride;
    near->steps++;
    near->ghosts_current = false;
}

static hpc_status rebuild(particle_sim *sim, int threads) {
    neighbour_state *near = &sim->near;
    const double cutoff = sim->law.cutoff, stride = near->strides / (double)max64(near->steps, 1);
    const bool known = near->reach > 0;
    const double reach =
        hpc_choose_reach(sim->store.dim, cutoff, near->neighbours, stride, near->reach);
    sim->prepared = sim->forces_known = false;
    int parts = 1;
    TRY(hpc_arrange(sim, &sim->store, &sim->domain, &near->engine.bins, reach, near->neighbours,
                    threads, &parts));
    const pair_system system = hpc_system_of(sim, &sim->store);
    const size_t row_size = (size_t)row_width(system.dim) * sizeof(double);
    bool built = hpc_pairs_build(&near->engine, &system, cutoff, reach,
                                 known ? near->neighbours : -1, parts) &&
                 hpc_buffer_reserve(&sim->store.spare[0], padded_rows(system.count), row_size);
    TRY(comm_agree_memory(sim->comm, built, "the neighbour list"));
    int64_t listed = near->engine.listed;
    TRY(hpc_comm_sum(sim->comm, &listed, 1));
    near->neighbours =
        (double)listed / (double)max64(sim->total, 1) * pow(cutoff / reach, system.dim);
    near->reach = reach;
    near->travel = near->strides = 0;
    near->steps = 0;
    near->ghosts_current = sim->prepared = true;
    return HPC_OK;
}

hpc_status hpc_short_range_prepare(particle_sim *sim, int threads) {
    const neighbour_state *near = &sim->near;
    if (sim->prepared &&
        (near->steps == 0 || 2 * near->travel < (near->reach - sim->law.cutoff) * (1 - 0x1p-20)))
        return HPC_OK;
    return rebuild(sim, threads);
}

hpc_status hpc_short_range_pass(particle_sim *sim, bool energy, row_sink *sink, void *context) {
    neighbour_state *near = &sim->near;
    const pair_system system = hpc_system_of(sim, &sim->store);
    pair_pass pass = {&system,
                      &sim->law,
                      {0},
                      energy,
                      sink,
                      context,
                      store_column(&sim->store, COLUMN_VELOCITY),
                      sim->store.spare[0].data};
    for (int c = 0; c < 3; c++)
        pass.period[c] = box_period(&sim->box, c);
    const bool exchange = sim->comm && !near->ghosts_current;
    if (exchange) {
        hpc_domain_refresh_ghosts(sim->comm, &sim->domain, &sim->store);
        hpc_pairs_start(&near->engine, &pass);
        TRY(hpc_comm_wait(sim->comm));
        near->ghosts_current = true;
    }
    hpc_pairs_finish(&near->engine, &pass, exchange);
    return HPC_OK;
}
