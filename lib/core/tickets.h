/* Work in numbered items, which the members of a team take in ascending order as they come free.
 * An item may wait for earlier ones, so no barrier is needed, and a slow core holds up no other. */
#ifndef HPC_CORE_TICKETS_H
#define HPC_CORE_TICKETS_H

#include "core/thread_count.h"

#include <stdatomic.h>

typedef struct ticket_place {
    _Alignas(CACHE_LINE) atomic_llong number;
} ticket_place;

typedef struct tickets {
    ticket_place next;
    ticket_place *held; /* by each member */
    int members;
} tickets;

/* Each member calls the task for the items that it takes. `places` has room for one a thread. */
typedef void ticket_task(void *context, const tickets *all, int64_t item, int member);
void hpc_for_tickets(int threads, ticket_place *places, int64_t items, ticket_task *task,
                     void *context);

/* Waits until every item up to `item`, which is before the caller's own, is finished. */
void hpc_tickets_await(const tickets *all, int64_t item);

/* Waits until other members have raised a count to `value`. */
void hpc_count_await(const ticket_place *count, int64_t value);

#endif
