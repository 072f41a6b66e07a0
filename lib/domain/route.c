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

hpc_status hpc_route_plan(comm *c, route *r, parcels *lists, int list_count, int64_t width) {
    int64_t *to_each = c->per_rank, *from_each = to_each + c->ranks;
    const size_t counts_size = 2 * (size_t)c->ranks * sizeof *to_each,
                 record_size = (size_t)width * sizeof(double);
    bool allocated = true;
    memset(to_each, 0, counts_size);
    for (int l = 0; l < list_count; l++) {
        allocated &= !lists[l].incomplete;
        for (int64_t k = 0; k < lists[l].count; k++)
            to_each[((const parcel *)lists[l].items.data)[k].rank]++;
    }
    TRY(hpc_comm_all_to_all(c, to_each, from_each));
    r->outgoing = r->incoming = 0;
    for (int rank = 0; rank < c->ranks; rank++) {
        r->outgoing += to_each[rank];
        r->incoming += from_each[rank];
    }
    allocated = allocated && hpc_buffer_reserve(&r->counts, 1, counts_size) &&
                hpc_buffer_reserve(&r->rows, r->outgoing, sizeof(uint32_t)) &&
                hpc_buffer_reserve(&r->out, r->outgoing, record_size) &&
                hpc_buffer_reserve(&r->in, r->incoming, record_size);
    if (allocated) {
        memcpy(r->counts.data, to_each, counts_size);
        order_by_rank(r, lists, list_count, to_each, from_each, c->ranks);
    }
    for (int l = 0; l < list_count; l++)
        lists[l] = (parcels){.items = lists[l].items};
    return comm_agree_memory(c, allocated, "messages between ranks");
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
