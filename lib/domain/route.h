/* Sending chosen rows to chosen ranks, in one message for each. */
#ifndef HPC_DOMAIN_ROUTE_H
#define HPC_DOMAIN_ROUTE_H

#include "core/memory.h"
#include "domain/comm.h"

typedef struct parcel {
    uint32_t row;
    int32_t rank;
} parcel;

/* A growing list. A failure to grow is remembered, for the ranks to agree on later. */
typedef struct parcels {
    buffer items;
    int64_t count;
    bool incomplete;
} parcels;

HPC_INLINE void parcels_add(parcels *list, int64_t row, int rank) {
    if ((size_t)list->count * sizeof(parcel) + sizeof(parcel) <= list->items.bytes ||
        hpc_buffer_grow(&list->items, list->count + 64, list->count, sizeof(parcel)))
        ((parcel *)list->items.data)[list->count++] = (parcel){(uint32_t)row, rank};
    else
        list->incomplete = true;
}

/* All zero is empty. */
typedef struct route {
    int64_t outgoing, incoming; /* records */
    buffer rows;                /* uint32_t, of the outgoing records in the order of their ranks */
    buffer counts;              /* int64_t: to each rank, then from each */
    buffer out, in;             /* the records */
} route;

/* Collective. Reserves `out` and `in` for records of up to `width` doubles, and empties
 * the lists. */
hpc_status hpc_route_plan(comm *c, route *r, parcels *lists, int list_count, int64_t width);

/* What else a rank needs for the records that it gets. */
typedef struct landing {
    bool (*make_room)(void *context, int64_t incoming);
    void *context;
    const char *what; /* for the message, if there is no memory */
} landing;

/* The same, for a route that is used again and again. While no rank sends much more than it did the
 * last time, room can be made ahead, and the ranks need not agree that there was enough. */
hpc_status hpc_route_replan(comm *c, route *r, parcels *lists, int list_count, int64_t width,
                            const landing *at);

/* Starts sending `out` and receiving `in`. Backwards, each rank answers the records that it got. */
void hpc_route_start(comm *c, const route *r, bool backwards, const double *out, double *in,
                     int64_t width);

void hpc_route_free(route *r);

#endif
