/* The partners of each particle are first counted, which gives each pair its place in the caller's
 * arrays, and then written there. Between the two, they wait in the caller's array of distances if
 * there is one, and are otherwise found again. So the search needs no memory of its own for pairs.
 */
#include "cpu/pair_search.h"

#include "core/team.h"
#include "cpu/system.h"
#include "domain/home.h"
#include "search/points.h"
#include "space/boundaries.h"

#include <string.h>

enum {
    SLOTS_PER_ITEM = 2048
};

typedef struct listing {
    sim_run *run;
    const pair_request *request;
    sorted_points points;
    int threads;
    _Atomic int64_t found;
    int64_t first, end, scratch_words; /* of the slots now being listed */
    pair_arrays to;
    kept_partners kept;
    buffer scratch, kept_at;
    /* The rest is for ranks. */
    store copy;
    domain domain;
    buffer place_at_home, batch;
    route way_home;
} listing;

static const point_kernels *kernels(void) {
    static const point_kernels *const all[] = {LIST_PER_ISA(hpc_point_kernels)};
    return all[hpc_processor()->isa];
}

/* A slot is half as wide as a distance, so none is written past the last distance. */
static void make_room_to_keep(listing *l) {
    const pair_arrays to = l->to;
    if (!l->points.short_number || !to.places_by_number || !to.pairs || !to.distances ||
        !hpc_buffer_reserve(&l->kept_at, l->points.count, sizeof(uint32_t)))
        return;
    l->kept.at = l->kept_at.data, l->kept.slots = to.distances;
    l->kept.room = 2 * min64(to.capacity, INT32_MAX);
    l->to.distances = NULL, l->to.defers = true;
}

static void count_item(void *context, int64_t item, int member) {
    listing *l = context;
    const sorted_points *p = &l->points;
    const int64_t first = item * SLOTS_PER_ITEM, end = min64(first + SLOTS_PER_ITEM, p->count);
    (void)member;
    l->found += kernels()->count(p, first, end, &l->kept);
    for (int64_t slot = first; slot < end && l->to.places_by_number; slot++)
        p->place[(int64_t)p->number[slot]] = p->partners[slot];
}

static bool count_partners(listing *l, const store *s) {
    const pair_system system = system_of(&l->run->state, s);
    l->threads = hpc_pair_threads(s->count, 10, l->request->threads);
    if (!hpc_sort_points(&l->points, &system, l->request->distance,
                         hpc_pair_threads(s->count, 0, l->threads)))
        return false;
    make_room_to_keep(l);
    hpc_for_items(l->threads, divide_up(l->points.count, SLOTS_PER_ITEM), count_item, l);
    return true;
}

/* Counts become the places at which they begin. Returns their sum. */
static int64_t find_places(int64_t *counts, int64_t length) {
    int64_t sum = 0;
    for (int64_t k = 0; k < length; k++) {
        const int64_t count = counts[k];
        counts[k] = sum;
        sum += count;
    }
    return sum;
}

static void list_item(void *context, int64_t item, int member) {
    const listing *l = context;
    const int64_t first = l->first + item * SLOTS_PER_ITEM;
    kernels()->list(&l->points, first, min64(first + SLOTS_PER_ITEM, l->end), &l->kept, &l->to,
                    (double *)l->scratch.data + member * l->scratch_words);
}

static bool list_slots(listing *l, int64_t first, int64_t end) {
    uint32_t most = 0;
    for (int64_t slot = first; slot < end; slot++)
        most = l->points.partners[slot] > most ? l->points.partners[slot] : most;
    l->first = first, l->end = end, l->scratch_words = listing_scratch(most);
    /* In a crowd, each thread needs scratch for nearly every particle. */
    const int threads =
        (int)clamp64(max64(4 * l->points.count, 8192) / l->scratch_words, 1, l->threads);
    if (!hpc_buffer_reserve(&l->scratch, threads * l->scratch_words, sizeof(int64_t)))
        return false;
    hpc_for_items(threads, divide_up(end - first, SLOTS_PER_ITEM), list_item, l);
    return true;
}

static void put_distances_in_place(void *context, int64_t item, int member) {
    const listing *l = context;
    const int64_t *place = l->points.place, count = l->points.count;
    int64_t *pairs = l->to.pairs;
    double *distances = l->request->distances;
    (void)member;
    for (int64_t i = item * SLOTS_PER_ITEM; i < min64((item + 1) * SLOTS_PER_ITEM, count); i++)
        for (int64_t at = place[i],
                     end = min64(i + 1 < count ? place[i + 1] : l->found, l->to.capacity);
             at < end; at++)
            distances[at] = double_of((uint64_t)pairs[2 * at]), pairs[2 * at] = i;
}

static hpc_status search_alone(listing *l, int64_t *count) {
    const pair_request *r = l->request;
    l->to = (pair_arrays){r->capacity > 0, r->capacity, r->pairs, r->distances, false};
    if (!count_partners(l, &l->run->state.store))
        return OUT_OF_MEMORY("the search for pairs");
    *count = r->capacity > 0 ? find_places(l->points.place, l->points.count) : l->found;
    if (r->capacity > 0 && !list_slots(l, 0, l->points.count))
        return OUT_OF_MEMORY("the search for pairs");
    if (l->to.defers)
        hpc_for_items(l->threads, divide_up(l->points.count, SLOTS_PER_ITEM),
                      put_distances_in_place, l);
    return HPC_OK;
}

static bool copy_positions(listing *l) {
    const store *s = &l->run->state.store;
    const int64_t width = row_width(s->dim);
    l->copy = (store){.dim = s->dim, .count = s->count};
    if (!hpc_store_add_column(&l->copy, COLUMN_POSITION) ||
        !hpc_store_add_column(&l->copy, COLUMN_ID))
        return false;
    memcpy(store_ids(&l->copy), store_ids(s), (size_t)s->count * sizeof(int64_t));
    double *x = store_column(&l->copy, COLUMN_POSITION);
    memcpy(x, store_column(s, COLUMN_POSITION), (size_t)(s->count * width) * sizeof *x);
    for (int64_t row = 0; row < s->count; row++)
        wrap_given_position(s->dim, &l->run->state.box, x + row * width);
    return true;
}

enum {
    PAIR_WORDS = 3
};

/* Lists the pairs of the next few slots, and sends each to the rank that brought its i. */
static hpc_status send_batch(listing *l, int64_t *slot) {
    const sorted_points *p = &l->points;
    const pair_request *request = l->request;
    comm *c = l->run->comm;
    const int64_t first = *slot;
    int64_t pairs = 0;
    for (; *slot < p->count && pairs < max64(p->own / 8, 16384); pairs += p->partners[(*slot)++])
        p->place[*slot] = pairs;
    parcels list = {.incomplete =
                        !hpc_buffer_reserve(&l->batch, pairs, PAIR_WORDS * sizeof(double))};
    int64_t *numbers = l->batch.data;
    l->to = (pair_arrays){false, pairs, numbers,
                          list.incomplete ? NULL : (double *)numbers + 2 * pairs, false};
    list.incomplete = list.incomplete || !list_slots(l, first, *slot);
    for (int64_t k = 0; k < pairs && !list.incomplete; k++)
        parcels_add(&list, k, hpc_home_of(c, numbers[2 * k]));
    route *r = &l->way_home;
    const hpc_status status = hpc_route_plan(c, r, &list, 1, PAIR_WORDS);
    hpc_buffer_free(&list.items);
    TRY(status);
    for (int64_t k = 0; k < pairs; k++) {
        const int64_t pair = ((const uint32_t *)r->rows.data)[k];
        double *record = (double *)r->out.data + k * PAIR_WORDS;
        copy_row(record, (const double *)numbers + 2 * pair, 2);
        copy_row(record + 2, l->to.distances + pair, 1);
    }
    hpc_route_start(c, r, false, r->out.data, r->in.data, PAIR_WORDS);
    TRY(hpc_comm_wait(c));
    for (int64_t k = 0; k < r->incoming; k++) {
        const double *record = (const double *)r->in.data + k * PAIR_WORDS;
        const int64_t at =
            ((int64_t *)l->place_at_home.data)[integer_at(record) - l->run->state.first]++;
        if (at < request->capacity && request->pairs)
            memcpy(request->pairs + 2 * at, record, 2 * sizeof *record);
        if (at < request->capacity && request->distances)
            request->distances[at] = record[2];
    }
    return HPC_OK;
}

static hpc_status search_on_ranks(listing *l, int64_t *count) {
    const sim_state *s = &l->run->state;
    const sorted_points *p = &l->points;
    comm *c = l->run->comm;
    TRY(comm_agree_memory(
        c, copy_positions(l) && hpc_buffer_reserve(&l->place_at_home, s->brought, sizeof(int64_t)),
        "a copy of the positions"));
    TRY(hpc_domain_migrate(c, &l->domain, &l->copy, &s->box, s->total, 1));
    TRY(hpc_domain_fetch_ghosts(
        c, &l->domain, &l->copy,
        fmin(fmax(l->request->distance, 1 / LARGEST_COORDINATE), 4 * LARGEST_COORDINATE), 1, true));
    TRY(comm_agree_memory(c, count_partners(l, &l->copy), "the search for pairs"));
    for (int64_t slot = 0; slot < p->count; slot++)
        p->place[p->row[slot]] = p->partners[slot];
    TRY(hpc_send_home(c, &l->copy, COLUMN_ID, (const double *)p->place, l->place_at_home.data, 1));
    *count = find_places(l->place_at_home.data, s->brought);
    for (int64_t slot = 0;;) {
        int64_t any[] = {l->request->capacity > 0, slot < p->count};
        TRY(hpc_comm_agree_max(c, HPC_OK, any, HPC_COUNT_OF(any)));
        if (!any[0] || !any[1])
            return HPC_OK;
        TRY(send_batch(l, &slot));
    }
}

hpc_status hpc_search_pairs(sim_run *run, const pair_request *request, int64_t *count) {
    listing l = {.run = run, .request = request};
    int64_t found = 0;
    const hpc_status status = run->comm ? search_on_ranks(&l, &found) : search_alone(&l, &found);
    if (status == HPC_OK)
        *count = found;
    buffer *all[] = {&l.scratch, &l.kept_at, &l.place_at_home, &l.batch};
    for (int k = 0; k < HPC_COUNT_OF(all); k++)
        hpc_buffer_free(all[k]);
    hpc_points_free(&l.points);
    hpc_route_free(&l.way_home);
    hpc_domain_free(&l.domain);
    hpc_store_free(&l.copy);
    return status;
}
