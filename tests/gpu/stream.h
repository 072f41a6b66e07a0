/* Each host thread's stream. Work is put off until the thread waits for it, and a copy reads the
 * host's memory only then, so that a missing wait shows. */
#ifndef TESTS_GPU_STREAM_H
#define TESTS_GPU_STREAM_H

#include "gpu/machine.h"

typedef struct stream_work {
    enum {
        LAUNCH,
        COPY_IN,
        COPY_OUT,
        FILL
    } kind;
    launch *launch; /* the stream frees it */
    u64 address, size;
    void *host;
    int value;
} stream_work;

void enqueue(stream_work work);

/* The work of a device that has failed is lost. */
void finish_stream(void);

void lock_device(void);
void unlock_device(void);

#endif
