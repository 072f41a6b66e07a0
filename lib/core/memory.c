#include "core/memory.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum {
    HUGE_PAGE = 2 << 20
};

/* A huge page is resident as soon as one byte of it is, so the spare items get none. */
static void *allocate_with_spare(int64_t count, int64_t spare, size_t item_size) {
    size_t bytes = 0;
    if (count < 0 || __builtin_mul_overflow((size_t)count + (size_t)spare, item_size, &bytes))
        return NULL;
    const size_t huge_pages = (size_t)count * item_size / HUGE_PAGE;
    void *memory = NULL;
    if (posix_memalign(&memory, huge_pages ? HUGE_PAGE : CACHE_LINE, bytes ? bytes : 1) != 0)
        return NULL;
#ifdef MADV_HUGEPAGE
    if (huge_pages)
        (void)madvise(memory, huge_pages * HUGE_PAGE, MADV_HUGEPAGE);
#endif
    return memory;
}

void *hpc_allocate(int64_t count, size_t item_size) {
    return allocate_with_spare(count, 0, item_size);
}

void *hpc_allocate_zeroed(int64_t count, size_t item_size) {
    void *memory = hpc_allocate(count, item_size);
    return memory ? memset(memory, 0, (size_t)count * item_size) : NULL;
}

bool hpc_buffer_grow(buffer *storage, int64_t count, int64_t kept, size_t item_size) {
    if (storage->data && (size_t)count * item_size <= storage->bytes)
        return true;
    /* Headroom, so that a size that drifts does not allocate again and again. */
    const int64_t spare = count / 8 + kept / 2;
    void *larger = allocate_with_spare(count, spare, item_size);
    if (!larger)
        return false;
    if (storage->data)
        memcpy(larger, storage->data, (size_t)kept * item_size);
    free(storage->data);
    *storage = (buffer){larger, (size_t)(count + spare) * item_size};
    return true;
}

bool hpc_buffer_reserve(buffer *storage, int64_t count, size_t item_size) {
    return hpc_buffer_grow(storage, count, 0, item_size);
}

void hpc_buffer_free(buffer *storage) {
    free(storage->data);
    *storage = (buffer){0};
}

static pthread_key_t workspace_key;
static bool have_workspace_key;

static void create_workspace_key(void) {
    have_workspace_key = pthread_key_create(&workspace_key, free) == 0;
}

/* The first cache line holds the capacity, so that the key's destructor can be plain free. */
double *hpc_thread_workspace(int64_t doubles) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, create_workspace_key);
    if (!have_workspace_key)
        return NULL;
    int64_t *block = pthread_getspecific(workspace_key);
    if (!block || block[0] < doubles) {
        /* Packed panels fill most of L2, which they can only do from contiguous physical memory. */
        int64_t bytes = (doubles + LINE_DOUBLES) * (int64_t)sizeof(double);
        bytes = round_up(bytes, bytes >= HUGE_PAGE / 8 ? HUGE_PAGE : 32768);
        int64_t *larger = hpc_allocate(bytes, 1);
        if (!larger || pthread_setspecific(workspace_key, larger) != 0) {
            free(larger);
            return NULL;
        }
        free(block);
        block = larger;
        block[0] = bytes / (int64_t)sizeof(double) - LINE_DOUBLES;
    }
    return (double *)(block + LINE_DOUBLES);
}
