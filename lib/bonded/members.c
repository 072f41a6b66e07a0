/* Finding the members of this rank's items. A bond may be of any length, so other ranks' members
 * are fetched by number and not by distance. The rank that brought a particle knows who owns it
 * now. Whoever owns one member of an item needs all the others, so each rank knows what to send
 * without being asked. */
#include "bonded/bonded.h"
#include "core/order.h"
#include "domain/home.h"

#include <stdlib.h>
#include <string.h>

typedef struct plan {
    bonded_term *term;
    sim_run *run;
    buffer links; /* rows of an own row and a foreign number, and later of a rank and an own row */
    int64_t link_count;
    int64_t *owner_at_home;
    route questions;
} plan;

static bool add_link(plan *p, int64_t row, int64_t number) {
    if (!hpc_buffer_grow(&p->links, p->link_count + 1, p->link_count, 2 * sizeof(int64_t)))
        return false;
    memcpy((int64_t *)p->links.data + 2 * p->link_count++, (int64_t[]){row, number},
           2 * sizeof row);
    return true;
}

static int ascending(const void *one, const void *other) {
    return (*(const uint32_t *)one > *(const uint32_t *)other) -
           (*(const uint32_t *)one < *(const uint32_t *)other);
}

/* Stale places of the map may hold anything. */
static bool is_own(const store *s, const uint32_t *row_of, uint32_t number) {
    return row_of[number] < s->count && store_ids(s)[row_of[number]] == number;
}

/* An item is listed by the first of its members that is ours. */
static bool list_own_items(plan *p) {
    const bonded_view *view = &p->term->view;
    const store *s = &p->run->state.store;
    bonded_share *share = &p->term->share;
    int64_t room = 0;
    for (int64_t row = 0; row < s->count; row++)
        room += view->start[store_ids(s)[row] + 1] - view->start[store_ids(s)[row]];
    if (!hpc_buffer_reserve(&share->own_numbers, s->count, sizeof(uint32_t)) ||
        !hpc_buffer_reserve(&share->own_items, ITEM_KINDS * room, sizeof(uint32_t)))
        return false;
    uint32_t *numbers = share->own_numbers.data, *items = share->own_items.data;
    const uint32_t *row_of = share->row_of_number.data;
    for (int64_t row = 0; row < s->count; row++)
        numbers[row] = (uint32_t)store_ids(s)[row];
    qsort(numbers, (size_t)s->count, sizeof *numbers, ascending);
    share->numbers = (selection){numbers, s->count};
    for (int kind = 0; kind < ITEM_KINDS; kind++)
        share->items[kind] = (selection){items + kind * room, 0};
    for (int64_t k = 0; k < s->count; k++)
        for (uint32_t at = view->start[numbers[k]]; at < view->start[numbers[k] + 1]; at++) {
            const membership m = decode_membership(view, view->memberships[at]);
            const uint32_t *members = view->of[m.kind].rows + m.item * (item_members(m.kind) + 1);
            bool is_first = true;
            for (int other = 0; other < item_members(m.kind); other++) {
                if (is_own(s, row_of, members[other]))
                    is_first &= other >= m.member;
                else if (!add_link(p, row_of[numbers[k]], members[other]))
                    return false;
            }
            if (is_first)
                items[m.kind * room + share->items[m.kind].count++] = (uint32_t)m.item;
        }
    return true;
}

static hpc_status ask_for_owners(plan *p) {
    const sim_state *s = &p->run->state;
    comm *c = p->run->comm;
    route *r = &p->questions;
    int64_t *links = p->links.data;
    TRY(hpc_send_strided_home(
        c, &s->store,
        (strided){(const double *)&(int64_t){c->rank}, 0, 1, (double *)p->owner_at_home, 1}));
    parcels list = {0};
    for (int64_t k = 0; k < p->link_count; k++)
        parcels_add(&list, k, hpc_home_of(c, links[2 * k + 1]));
    const hpc_status status = hpc_route_plan(c, r, &list, 1, 1);
    hpc_buffer_free(&list.items);
    TRY(status);
    const uint32_t *asked = r->rows.data;
    int64_t *out = r->out.data, *in = r->in.data;
    for (int64_t k = 0; k < r->outgoing; k++)
        out[k] = links[2 * (int64_t)asked[k] + 1];
    hpc_route_start(c, r, false, (double *)out, (double *)in, 1);
    TRY(hpc_comm_wait(c));
    for (int64_t k = 0; k < r->incoming; k++)
        in[k] = p->owner_at_home[in[k] - s->first];
    hpc_route_start(c, r, true, (double *)in, (double *)out, 1);
    TRY(hpc_comm_wait(c));
    for (int64_t k = 0; k < r->outgoing; k++) {
        int64_t *link = links + 2 * (int64_t)asked[k];
        link[1] = link[0], link[0] = out[k];
    }
    return HPC_OK;
}

static hpc_status plan_halo(plan *p) {
    const store *s = &p->run->state.store;
    bonded_share *share = &p->term->share;
    comm *c = p->run->comm;
    route *r = &share->halo;
    p->owner_at_home = hpc_allocate(p->run->state.brought, sizeof *p->owner_at_home);
    TRY(comm_agree_memory(c, p->owner_at_home && list_own_items(p), "the bonds of a rank"));
    TRY(ask_for_owners(p));
    int64_t *links = p->links.data;
    parcels list = {0};
    hpc_sort_rows(links, p->link_count, 2);
    for (int64_t k = 0; k < p->link_count; k++)
        if (k == 0 || links[2 * k] != links[2 * k - 2] || links[2 * k + 1] != links[2 * k - 1])
            parcels_add(&list, links[2 * k + 1], (int)links[2 * k]);
    const hpc_status status = hpc_route_plan(c, r, &list, 1, WIDEST_ROW);
    hpc_buffer_free(&list.items);
    TRY(status);
    const int64_t rows = s->count + r->incoming;
    TRY(comm_agree_memory(c,
                          hpc_buffer_reserve(&share->x, rows, row_size(s, COLUMN_POSITION)) &&
                              hpc_buffer_reserve(&share->radius, rows, sizeof(double)) &&
                              hpc_buffer_reserve(&share->species, rows, sizeof(double)),
                          "the bonds of a rank"));
    for (int64_t k = 0; k < r->outgoing; k++)
        ((int64_t *)r->out.data)[k] = store_ids(s)[((uint32_t *)r->rows.data)[k]];
    hpc_route_start(c, r, false, r->out.data, r->in.data, 1);
    TRY(hpc_comm_wait(c));
    for (int64_t k = 0; k < r->incoming; k++)
        ((uint32_t *)share->row_of_number.data)[((int64_t *)r->in.data)[k]] =
            (uint32_t)(s->count + k);
    return HPC_OK;
}

/* *rows becomes a copy of the column with the other ranks' members after it, or stays NULL. */
static hpc_status extend_column(sim_run *run, route *r, column c, buffer *copy,
                                const double **rows) {
    const store *s = &run->state.store;
    const int64_t width = column_width(s->dim, c);
    if (!*rows)
        return HPC_OK;
    hpc_halo_pack(r, s, 1U << c);
    hpc_route_start(run->comm, r, false, r->out.data, (double *)copy->data + s->count * width,
                    width);
    *rows = memcpy(copy->data, *rows, (size_t)s->count * row_size(s, c));
    return hpc_comm_wait(run->comm);
}

static hpc_status take_share(bonded_term *t, sim_run *run) {
    const sim_state *s = &run->state;
    bonded_share *share = &t->share;
    const bool is_new = !share->row_of_number.data;
    const bool allocated = hpc_buffer_reserve(&share->row_of_number, s->total, sizeof(uint32_t));
    if (allocated && is_new)
        memset(share->row_of_number.data, 0xFF, share->row_of_number.bytes);
    TRY(comm_agree_memory(run->comm, allocated, "the rows of the bonds' members"));
    hpc_invert_numbers(&s->store, share->row_of_number.data, light_threads(run));
    share->numbers = (selection){NULL, s->total};
    for (int kind = 0; kind < ITEM_KINDS; kind++)
        share->items[kind] = (selection){NULL, t->view.of[kind].count};
    plan p = {.term = t, .run = run};
    const hpc_status status = run->comm ? plan_halo(&p) : HPC_OK;
    hpc_buffer_free(&p.links), hpc_route_free(&p.questions), free(p.owner_at_home);
    share->arrangement = status == HPC_OK ? s->arrangement : 0;
    return status;
}

hpc_status hpc_find_members(bonded_term *t, sim_run *run, member_rows *found) {
    const sim_state *s = &run->state;
    bonded_share *share = &t->share;
    const bool scales = t->view.of[SCALED_PAIRS].count > 0;
    if (share->arrangement != s->arrangement)
        TRY(take_share(t, run));
    *found = (member_rows){&s->box,
                           &s->force.fixed,
                           share->row_of_number.data,
                           store_column(&s->store, COLUMN_POSITION),
                           scales ? store_column(&s->store, COLUMN_RADIUS) : NULL,
                           scales ? store_column(&s->store, COLUMN_SPECIES) : NULL};
    if (!run->comm)
        return HPC_OK;
    TRY(extend_column(run, &share->halo, COLUMN_POSITION, &share->x, &found->x));
    TRY(extend_column(run, &share->halo, COLUMN_RADIUS, &share->radius, &found->radius));
    return extend_column(run, &share->halo, COLUMN_SPECIES, &share->species, &found->species);
}

void hpc_bonded_share_free(bonded_share *share) {
    buffer *all[] = {&share->row_of_number, &share->own_numbers, &share->own_items, &share->x,
                     &share->radius,        &share->species};
    for (int k = 0; k < HPC_COUNT_OF(all); k++)
        hpc_buffer_free(all[k]);
    hpc_route_free(&share->halo);
}
