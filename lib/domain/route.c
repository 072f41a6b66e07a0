#include "domain/route.h"

#include <string.h>

static void order_by_rank(route *r, const parcels *lists, int list_count, const int64_t *to_each,
                          int64_t *next, int ranks) {
    for (int64_t rank = 0, start = 0; rank < ranks; start += to_each[rank++])
        next[rank] = start;
    for (int l = 0; l < list_count; l++) {
        const parcel *items = lists[l].items.data;
        for (int64_t k = 0; k < lists[l].count; k++)
            ((uint32_t *)r->rows.data)[next[items[k].rank]++] = items[k].row;
    }
}

/* Both ends of a connection know this from the last count. */
static int64_t allowance(const comm *c, int64_t last) {
    return last + last / 2 + max64(4, 2048 / c->ranks);
}

static bool make_room(route *r, int64_t incoming, size_t record_size, const landing *at) {
    return hpc_buffer_reserve(&r->in, incoming, record_size) &&
           (!at->make_room || at->make_room(at->context, incoming));
}

/* Sent with the counts, by a rank that has no memory or passes an allowance. */
#define ASKS_TO_AGREE (INT64_C(1) << 62)

hpc_status hpc_route_replan(comm *c, route *r, parcels *lists, int list_count, int64_t width,
                            const landing *at) {
    int64_t *to_each = c->per_rank, *from_each = to_each + c->ranks, expected = 0;
    const size_t counts_size = 2 * (size_t)c->ranks * sizeof *to_each,
                 record_size = (size_t)width * sizeof(double);
    const int64_t *last = at->make_room ? r->counts.data : NULL;
    bool allocated = list_count > 0, agrees = !last;
    memset(to_each, 0, counts_size);
    r->outgoing = r->incoming = 0;
    for (int l = 0; l < list_count; l++) {
        allocated &= !lists[l].incomplete;
        r->outgoing += lists[l].count;
        for (int64_t k = 0; k < lists[l].count; k++)
            to_each[((const parcel *)lists[l].items.data)[k].rank]++;
    }
    for (int rank = 0; rank < c->ranks && last; rank++) {
        agrees |= to_each[rank] > allowance(c, last[rank]);
        expected += allowance(c, last[c->ranks + rank]);
    }
    allocated = allocated && hpc_buffer_reserve(&r->counts, 1, counts_size) &&
                hpc_buffer_reserve(&r->rows, r->outgoing, sizeof(uint32_t)) &&
                hpc_buffer_reserve(&r->out, r->outgoing, record_size) &&
                (agrees || make_room(r, expected, record_size, at));
    for (int rank = 0; rank < c->ranks; rank++)
        to_each[rank] |= agrees || !allocated ? ASKS_TO_AGREE : 0;
    hpc_status status = hpc_comm_all_to_all(c, to_each, from_each);
    for (int k = 0; k < 2 * c->ranks; k++) {
        agrees |= (to_each[k] & ASKS_TO_AGREE) != 0;
        to_each[k] &= ~ASKS_TO_AGREE;
        r->incoming += k < c->ranks ? 0 : to_each[k];
    }
    if (status == HPC_OK && agrees)
        status =
            comm_agree_memory(c, allocated && make_room(r, r->incoming, record_size, at), at->what);
    if (status == HPC_OK && allocated) {
        memcpy(r->counts.data, to_each, counts_size);
        order_by_rank(r, lists, list_count, to_each, from_each, c->ranks);
    } else {
        hpc_route_free(r);
    }
    for (int l = 0; l < list_count; l++)
        lists[l] = (parcels){.items = lists[l].items};
    return status;
}

hpc_status hpc_route_plan(comm *c, route *r, parcels *lists, int list_count, int64_t width) {
    return hpc_route_replan(c, r, lists, list_count, width,
                            &(landing){.what = "messages between ranks"});
}

void hpc_route_start(comm *c, const route *r, bool backwards, const double *out, double *in,
                     int64_t width) {
    const int64_t *sent = (const int64_t *)r->counts.data + (backwards ? c->ranks : 0);
    const int64_t *received = (const int64_t *)r->counts.data + (backwards ? 0 : c->ranks);
    const int64_t record_size = width * (int64_t)sizeof(double);
    double *own = NULL;
    for (int rank = 0; rank < c->ranks; in += received[rank++] * width) {
        if (rank == c->rank)
            own = in;
        else
            hpc_comm_receive(c, rank, in, received[rank] * record_size);
    }
    for (int rank = 0; rank < c->ranks; out += sent[rank++] * width) {
        if (rank == c->rank && own)
            memcpy(own, out, (size_t)(sent[rank] * record_size));
        else
            hpc_comm_send(c, rank, out, sent[rank] * record_size);
    }
}

void hpc_route_free(route *r) {
    buffer *all[] = {&r->rows, &r->counts, &r->out, &r->in};
    for (int i = 0; i < HPC_COUNT_OF(all); i++)
        hpc_buffer_free(all[i]);
}
