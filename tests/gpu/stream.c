#include "gpu/stream.h"

#include "gpu/blocks.h"
#include "gpu/device.h"
#include "gpu/global_memory.h"

#include <pthread.h>
#include <stdlib.h>

typedef struct queued {
    stream_work work;
    struct queued *next;
} queued;

static _Thread_local queued *first, *last;
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

void lock_device(void) {
    pthread_mutex_lock(&lock);
}

void unlock_device(void) {
    pthread_mutex_unlock(&lock);
}

/* A frame of the stack may be gone by the time that the copy runs. */
static bool is_on_stack(const void *address) {
    static _Thread_local void *lowest;
    static _Thread_local size_t size;
    pthread_attr_t attributes;
    if (!lowest && pthread_getattr_np(pthread_self(), &attributes) == 0) {
        pthread_attr_getstack(&attributes, &lowest, &size);
        pthread_attr_destroy(&attributes);
    }
    return (uintptr_t)address - (uintptr_t)lowest < size;
}

void enqueue(stream_work work) {
    queued *added = malloc(sizeof *added);
    if (!added)
        fault(NULL, 0, "the stand-in itself is out of memory");
    if (work.kind == COPY_IN && is_on_stack(work.host))
        fault(NULL, 0, "an asynchronous copy from the stack");
    *added = (queued){work, NULL};
    *(first ? &last->next : &first) = added;
    last = added;
}

static void perform(const stream_work *w) {
    if (w->kind == LAUNCH)
        run_launch(w->launch);
    else if (w->kind == COPY_IN)
        memcpy(in_global_for_host(w->address, w->size, WRITES), w->host, w->size);
    else if (w->kind == COPY_OUT)
        memcpy(w->host, in_global_for_host(w->address, w->size, READS), w->size);
    else
        memset(in_global_for_host(w->address, w->size, WRITES), w->value, w->size);
}

void finish_stream(void) {
    lock_device();
    while (first) {
        queued *done = first;
        if (!state_of_device()->is_broken)
            perform(&done->work);
        first = done->next;
        free(done->work.launch), free(done);
    }
    unlock_device();
}
