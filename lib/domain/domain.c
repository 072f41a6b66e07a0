#include "domain/domain.h"

#include "core/team.h"

#include <string.h>

static bool reserve_lists(domain *d, int count) {
    if (!hpc_buffer_grow(&d->lists, count, d->list_count, sizeof(parcels)))
        return false;
    for (; d->list_count < count; d->list_count++)
        ((parcels *)d->lists.data)[d->list_count] = (parcels){0};
    return true;
}

/* Looks at the particles outside the core: for their owners, or with a list radius for their
 * neighbours. */
typedef struct survey {
    const domain *domain;
    const store *store;
    int rank, parts;
    double list_radius;
    region core;
} survey;

static void survey_row(const survey *job, int64_t row, const double *x, parcels *list) {
    const regions *r = &job->domain->regions;

    if (job->list_radius > 0)
        hpc_regions_within(r, x, job->list_radius, job->rank, row, list);
    else if (hpc_regions_owner(r, x) != job->rank)
        parcels_add(list, row, hpc_regions_owner(r, x));
}

typedef double two_doubles __attribute__((vector_size(16), may_alias));
typedef int64_t two_flags __attribute__((vector_size(16)));

HPC_INLINE bool all_in_core(int dim, const double *x, int64_t rows, const two_doubles *lo,
                            const two_doubles *hi) {
    two_flags inside = {-1, -1};
    UNROLL
    for (int64_t k = 0; k < rows * (dim - 1); k++) {
        two_doubles two = ((const two_doubles *)x)[k];
        inside &= (two_flags)(two > lo[k % (dim - 1)]) & (two_flags)(two < hi[k % (dim - 1)]);
    }
    return inside[0] & inside[1];
}

HPC_INLINE void survey_rows(int dim, const survey *job, int part) {
    const region *core = &job->core;
    const two_doubles lo[2] = {{core->lo[0], core->lo[1]}, {core->lo[2], -1}};
    const two_doubles hi[2] = {{core->hi[0], core->hi[1]}, {core->hi[2], 1}};
    const double *x = store_column(job->store, COLUMN_POSITION);
    const int64_t count = job->store->count, width = row_width(dim),
                  end = part_start(count, part + 1, job->parts);
    const box *space = &job->domain->regions.space;
    _Alignas(CACHE_LINE) double fractional[ROW_GROUP * WIDEST_ROW] = {0};
    parcels *shared = (parcels *)job->domain->lists.data + part, list = *shared;
    for (int64_t first = part_start(count, part, job->parts); first < end; first += ROW_GROUP) {
        const double *at = x + first * width;
        for (int64_t k = 0; k < ROW_GROUP && space->skewed; k++)
            find_fractional(dim, &space->cell, at + k * width, fractional + k * width);
        at = space->skewed ? fractional : at;
        if (all_in_core(dim, at, ROW_GROUP, lo, hi))
            continue;
        for (int64_t k = 0; k < min64(end - first, ROW_GROUP); k++)
            if (!all_in_core(dim, at + k * width, 1, lo, hi))
                survey_row(job, first + k, at + k * width, &list);
    }
    *shared = list;
}

static void survey_part(void *context, int part) {
    const survey *job = context;
    if (job->store->dim == 2)
        survey_rows(2, job, part);
    else
        survey_rows(3, job, part);
}

static void run_survey(const comm *c, const domain *d, const store *s, double list_radius,
                       int threads) {
    list_radius += list_radius > 0 ? folding_slack(&d->regions.space) : 0;
    survey job = {d,       s,           c->rank,
                  threads, list_radius, hpc_regions_core(&d->regions, c->rank, list_radius)};
    hpc_for_parts(threads, survey_part, &job);
}

typedef struct arrival {
    store *store;
    const route *route;
} arrival;

static bool make_room_for_migrants(void *context, int64_t incoming) {
    const arrival *at = context;
    const int64_t count = at->store->count - at->route->outgoing + incoming;
    bool allocated = count <= MOST_PARTICLES;
    for (column k = 0; k < COLUMNS; k++)
        allocated =
            allocated && (!at->store->present[k] || hpc_store_reserve(at->store, k, count, 0));
    return allocated;
}

static bool make_room_for_ghosts(void *context, int64_t incoming) {
    store *s = context;
    bool allocated = incoming < MOST_PARTICLES;
    for (column k = 0; k < COLUMNS; k++)
        allocated = allocated &&
                    (!(halo_columns(s) >> k & 1) || hpc_store_reserve(s, k, s->count, incoming));
    return allocated;
}

/* Without `listed`, this rank had no memory for its lists. */
static hpc_status send_migrants(comm *c, domain *d, store *s, bool listed) {
    route *r = &d->migrants;
    const column_set columns = present_columns(s);
    const int64_t width = hpc_record_width(s, columns);
    s->ghosts = 0;
    TRY(hpc_route_replan(
        c, r, d->lists.data, listed ? d->list_count : 0, width,
        &(landing){make_room_for_migrants, &(arrival){s, r}, "arriving particles"}));
    const uint32_t *rows = r->rows.data;
    for (int64_t k = 0; k < r->outgoing; k++)
        hpc_copy_record(s, columns, rows[k], (double *)r->out.data + k * width, true);
    hpc_route_start(c, r, false, r->out.data, r->in.data, width);
    TRY(hpc_comm_wait(c));
    for (int64_t k = 0; k < r->outgoing; k++)
        store_ids(s)[rows[k]] = -1;
    for (int64_t k = 0; k < r->outgoing; k++)
        hpc_store_fill_gap(s, rows[k]);
    for (int64_t k = 0; k < r->incoming; k++)
        hpc_copy_record(s, columns, s->count++, (double *)r->in.data + k * width, false);
    s->in_order = false;
    hpc_store_clear_padding(s);
    /* The first migration may move nearly everything, and later ones do not. */
    if (r->outgoing + r->incoming > s->count / 2 + 4096)
        hpc_route_free(r);
    return HPC_OK;
}

/* Chance alone moves a count by about its square root. */
static bool is_well_above(int64_t count, int64_t usual, int64_t part) {
    return count - usual > count / part && (count - usual) * (count - usual) > 12 * count;
}

hpc_status hpc_domain_migrate(comm *c, domain *d, store *s, const box *b, int64_t total,
                              int threads) {
    /* No cut can part particles that lie in one plane, as those of a crystal do until it melts. */
    const bool tries_again =
        ++d->age > d->patience && is_well_above(d->fullest, total / c->ranks, 24);
    /* Drawing takes as many reductions as a dozen steps, so a small gain must wait. */
    if (!d->drawn || tries_again ||
        is_well_above(d->fullest, d->fullest_before, d->age > 32 ? 40 : 24)) {
        d->patience = d->drawn && tries_again ? 2 * d->patience : 4;
        d->drawn = false;
        d->fullest = d->fullest_before = d->age = 0;
        TRY(hpc_regions_draw(c, &d->regions, s, b, total));
        d->drawn = true;
    }
    const bool listed = reserve_lists(d, threads);
    if (listed)
        run_survey(c, d, s, 0, threads);
    return send_migrants(c, d, s, listed);
}

void hpc_domain_note_fullest(domain *d, int64_t fullest) {
    d->fullest = fullest;
    d->fullest_before = d->fullest_before > 0 ? d->fullest_before : fullest;
}

hpc_status hpc_domain_share_by_number(comm *c, domain *d, store *s, int64_t total) {
    const bool listed = reserve_lists(d, 1);
    for (int64_t row = 0; row < s->count && listed; row++) {
        int owner = (int)share_of(total, store_ids(s)[row], c->ranks);
        if (owner != c->rank)
            parcels_add(d->lists.data, row, owner);
    }
    d->drawn = false;
    return send_migrants(c, d, s, listed);
}

hpc_status hpc_domain_fetch_ghosts(comm *c, domain *d, store *s, double list_radius, int threads,
                                   bool allocated) {
    route *r = &d->ghosts;
    allocated = allocated && reserve_lists(d, threads);
    if (allocated)
        run_survey(c, d, s, list_radius, threads);
    TRY(hpc_route_replan(c, r, d->lists.data, allocated ? d->list_count : 0,
                         hpc_record_width(s, halo_columns(s)),
                         &(landing){make_room_for_ghosts, s, "the bins or the ghost particles"}));
    TRY(hpc_halo_exchange(c, r, s, halo_columns(s)));
    s->ghosts = r->incoming;
    return HPC_OK;
}

void hpc_domain_free(domain *d) {
    for (int l = 0; l < d->list_count; l++)
        hpc_buffer_free(&((parcels *)d->lists.data)[l].items);
    hpc_buffer_free(&d->lists);
    hpc_buffer_free(&d->regions.of_rank);
    hpc_route_free(&d->migrants);
    hpc_route_free(&d->ghosts);
}
