/* The events that the caller has yet to take. Every rank has them all. */
#ifndef HPC_STATE_EVENT_QUEUE_H
#define HPC_STATE_EVENT_QUEUE_H

#include "core/memory.h"

#include <hpcsim.h>

/* All zero is empty. */
typedef struct event_queue {
    buffer items;
    int64_t first, end;
} event_queue;

HPC_INLINE const hpc_event *oldest_event(const event_queue *q) {
    return q->end > q->first ? (const hpc_event *)q->items.data + q->first : NULL;
}

/* Makes room for that many more. False if there is no memory. */
bool hpc_events_reserve(event_queue *q, int64_t count);

HPC_INLINE void push_event(event_queue *q, hpc_event e) {
    ((hpc_event *)q->items.data)[q->end++] = e;
}

/* From the words of a checkpoint. */
hpc_status hpc_events_load(const char *title, event_queue *q, const void *words, int64_t count);

#endif
