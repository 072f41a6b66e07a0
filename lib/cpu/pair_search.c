/* It works on a copy of the positions, and so leaves the run as it was. */
#include "cpu/pair_search.h"

#include "core/order.h"
#include "core/team.h"
#include "cpu/system.h"
#include "domain/home.h"
#include "motion/boundaries.h"
#include "pairs/force.h"

#include <stdlib.h>
#include <string.h>

typedef struct found_pair {
    int64_t i, j;
    double distance;
} found_pair;

enum {
    PAIR_WORDS = sizeof(found_pair) / sizeof(int64_t)
};

typedef struct finder {
    _Alignas(CACHE_LINE) buffer pairs, candidates;
    int64_t count;
    bool failed;
} finder;

typedef struct listing {
    sim_run *run;
    double distance, period[3];
    bool keeps; /* or else only counts */
    store copy;
    buffer spare_rows;
    domain domain;
    bins bins;
    int parts;
    finder *finders;
    route way_home;
} listing;

static bool copy_positions(listing *l) {
    const store *s = &l->run->state.store;
    const box *b = &l->run->state.box;
    const int64_t width = row_width(s->dim);
    l->copy = (store){.dim = s->dim, .count = s->count};
    if (!hpc_store_add_column(&l->copy, COLUMN_POSITION) ||
        !hpc_store_add_column(&l->copy, COLUMN_ID))
        return false;
    memcpy(store_ids(&l->copy), store_ids(s), (size_t)s->count * sizeof(int64_t));
    double *x = store_column(&l->copy, COLUMN_POSITION);
    memcpy(x, store_column(s, COLUMN_POSITION), (size_t)(s->count * width) * sizeof *x);
    for (int64_t row = 0; row < s->count; row++)
        wrap_given_position(s->dim, b, x + row * width);
    for (int c = 0; c < s->dim; c++)
        l->period[c] = box_period(b, c);
    return true;
}

/* A pair is taken from its end with the higher number, where the other end is an own particle. */
static bool search_from(const listing *l, finder *f, surroundings *around, int64_t row) {
    const store *s = &l->copy;
    const int64_t *id = store_ids(s), width = row_width(s->dim);
    const double *x = store_column(s, COLUMN_POSITION);
    hpc_bins_look_around(&l->bins, row, around);
    if (!hpc_buffer_reserve(&f->candidates, around->room, sizeof(uint32_t)))
        return false;
    uint32_t *candidate = f->candidates.data;
    const int64_t candidates = hpc_bin_kernels()->near(&l->bins, around, row, candidate);
    if (l->keeps &&
        !hpc_buffer_grow(&f->pairs, f->count + candidates, f->count, sizeof(found_pair)))
        return false;
    const unsigned wrapped = periodic_axes(&l->run->state.box);
    for (int64_t k = 0; k < candidates; k++) {
        if (id[candidate[k]] >= id[row])
            continue;
        const double *self = x + row * width, *other = x + candidate[k] * width;
        double d[3], r2 = s->dim == 2 ? separation(2, self, other, wrapped, l->period, d)
                                      : separation(3, self, other, wrapped, l->period, d);
        if (l->keeps)
            ((found_pair *)f->pairs.data)[f->count] =
                (found_pair){id[candidate[k]], id[row], sqrt(r2)};
        f->count += r2 <= l->distance * l->distance;
    }
    return true;
}

static void search_part(void *context, int part) {
    const listing *l = context;
    const int64_t count = l->copy.count, rows = count + l->copy.ghosts,
                  end = share_start(rows, part + 1, l->parts);
    finder *f = &l->finders[part];
    surroundings around = {.key = -1};
    for (int64_t k = share_start(rows, part, l->parts); k < end && !f->failed; k++)
        f->failed = !search_from(l, f, &around, k < count ? k : k - count + padded_rows(count));
}

/* Leaves all of this rank's pairs with the first finder. */
static bool search(listing *l) {
    const pair_system system = system_of(&l->run->state, &l->copy);
    l->finders = hpc_allocate_zeroed(l->parts, sizeof *l->finders);
    if (!l->finders || !hpc_bins_index(&l->bins, &system, l->parts))
        return false;
    hpc_for_parts(l->parts, search_part, l);
    finder *all = l->finders;
    for (const finder *f = all + 1; f < all + l->parts && !all->failed; f++) {
        all->failed = f->failed || (l->keeps && !hpc_buffer_grow(&all->pairs, all->count + f->count,
                                                                 all->count, sizeof(found_pair)));
        if (l->keeps && !all->failed && f->count > 0)
            memcpy((found_pair *)all->pairs.data + all->count, f->pairs.data,
                   (size_t)f->count * sizeof(found_pair));
        all->count += f->count;
    }
    return !all->failed;
}

static hpc_status send_home(listing *l, found_pair **pairs, int64_t *count) {
    route *r = &l->way_home;
    parcels list = {.incomplete = *count > UINT32_MAX};
    for (int64_t k = 0; k < *count && !list.incomplete; k++)
        parcels_add(&list, k, hpc_home_of(l->run->comm, (*pairs)[k].i));
    hpc_status status = hpc_route_plan(l->run->comm, r, &list, 1, PAIR_WORDS);
    hpc_buffer_free(&list.items);
    TRY(status);
    for (int64_t k = 0; k < *count; k++)
        ((found_pair *)r->out.data)[k] = (*pairs)[((const uint32_t *)r->rows.data)[k]];
    hpc_route_start(l->run->comm, r, false, r->out.data, r->in.data, PAIR_WORDS);
    *pairs = r->in.data;
    *count = r->incoming;
    return hpc_comm_wait(l->run->comm);
}

static hpc_status find_pairs(listing *l, int threads, found_pair **pairs, int64_t *count) {
    const sim_state *s = &l->run->state;
    comm *c = l->run->comm;
    const double reach = fmin(fmax(l->distance, 1 / LARGEST_COORDINATE), 4 * LARGEST_COORDINATE);
    TRY(comm_agree_memory(c, copy_positions(l), "a copy of the positions"));
    if (c)
        TRY(hpc_domain_migrate(c, &l->domain, &l->copy, &s->box, s->total, 1));
    l->parts = hpc_pair_threads(l->copy.count, 10, threads);
    TRY(comm_agree_memory(c, sort_into_bins(s, &l->copy, &l->bins, reach, &l->spare_rows, threads),
                          "the bins"));
    if (c)
        TRY(hpc_domain_fetch_ghosts(c, &l->domain, &l->copy, reach, 1));
    TRY(comm_agree_memory(c, search(l), "the list of pairs"));
    *pairs = l->finders->pairs.data;
    *count = l->finders->count;
    return c ? send_home(l, pairs, count) : HPC_OK;
}

static void free_listing(listing *l) {
    for (int part = 0; l->finders && part < l->parts; part++) {
        hpc_buffer_free(&l->finders[part].pairs);
        hpc_buffer_free(&l->finders[part].candidates);
    }
    free(l->finders);
    hpc_route_free(&l->way_home);
    hpc_bins_free(&l->bins);
    hpc_domain_free(&l->domain);
    hpc_store_free(&l->copy);
    hpc_buffer_free(&l->spare_rows);
}

hpc_status hpc_search_pairs(sim_run *run, const pair_request *request, int64_t *count) {
    const int64_t capacity = request->capacity;
    int64_t *pairs = request->pairs;
    double *distances = request->distances;
    listing l = {.run = run, .distance = request->distance, .keeps = capacity > 0 || run->comm};
    found_pair *found = NULL;
    int64_t found_count = 0;
    const hpc_status status = find_pairs(&l, request->threads, &found, &found_count);
    if (status == HPC_OK) {
        *count = found_count;
        hpc_sort_rows((int64_t *)found, capacity > 0 ? found_count : 0, PAIR_WORDS);
        for (int64_t k = 0; k < min64(capacity, found_count); k++) {
            if (pairs)
                pairs[2 * k] = found[k].i, pairs[2 * k + 1] = found[k].j;
            if (distances)
                distances[k] = found[k].distance;
        }
    }
    free_listing(&l);
    return status;
}
