/* Aligned allocation. Nothing here records an error, since workers call it too. */
#ifndef HPC_CORE_MEMORY_H
#define HPC_CORE_MEMORY_H

#include "core/base.h"

/* Room for count items on a cache line boundary, to be released by free. NULL on failure. */
void *hpc_allocate(int64_t count, size_t item_size);
void *hpc_allocate_zeroed(int64_t count, size_t item_size);

/* Gives an array its place in the block `memory`, if that is not NULL, and adds its size
 * to `used`. */
#define CARVE(array, count)                                                                        \
    ((array) = memory ? (void *)(memory + used) : NULL,                                            \
     used += (size_t)round_up((count) * (int64_t)sizeof *(array), CACHE_LINE))

/* Storage that grows and is reused. All zero is empty. */
typedef struct buffer {
    void *data;
    size_t bytes;
} buffer;

/* Both make room for count items, and leave the buffer as it was on failure. Reserving may discard
 * the contents; growing keeps the first `kept` items. */
bool hpc_buffer_reserve(buffer *storage, int64_t count, size_t item_size);
bool hpc_buffer_grow(buffer *storage, int64_t count, int64_t kept, size_t item_size);
void hpc_buffer_free(buffer *storage);

/* This thread's workspace: reused by its next call, and freed when it ends. NULL on failure. */
double *hpc_thread_workspace(int64_t doubles);

#endif
