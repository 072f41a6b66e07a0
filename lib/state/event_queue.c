#include "state/event_queue.h"
#include "core/error.h"

#include <string.h>

bool hpc_events_reserve(event_queue *q, int64_t count) {
    if (q->first > q->end / 2) {
        memmove(q->items.data, (hpc_event *)q->items.data + q->first,
                (size_t)(q->end - q->first) * sizeof(hpc_event));
        q->end -= q->first, q->first = 0;
    }
    return hpc_buffer_grow(&q->items, q->end + count, q->end, sizeof(hpc_event));
}

hpc_status hpc_events_load(const char *title, event_queue *q, const void *words, int64_t count) {
    const int64_t each = sizeof(hpc_event) / 8;
    if (count % each != 0)
        return BAD_ARGUMENT("%s ends within an event", title);
    if (!hpc_events_reserve(q, count / each))
        return OUT_OF_MEMORY("the events");
    for (int64_t k = 0; k < count / each; k++) {
        hpc_event e;
        memcpy(&e, (const char *)words + (size_t)k * sizeof e, sizeof e);
        if (e.size != sizeof e || e.kind < HPC_EVENT_CONTACT || e.kind > HPC_EVENT_ESCAPE)
            return BAD_ARGUMENT("%s has an event of kind %d", title, (int)e.kind);
        push_event(q, e);
    }
    return HPC_OK;
}
