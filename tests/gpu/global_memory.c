#include "gpu/global_memory.h"

#include "gpu/device.h"

#include <stdlib.h>

/* An address is a tag, the number of an allocation, and an offset. */
#define TAG (UINT64_C(0xD1) << 56)
enum {
    OFFSET_BITS = 34,
    MOST_ALLOCATIONS = 1 << 22
};

/* Threads of one launch have no order, so two of them race if they touch one place and either
 * writes, unless both do so atomically. These are serial numbers; the writer is 0 until there is
 * one. */
typedef struct history {
    u64 writer, reader;
} history;

typedef struct allocation {
    u8 *bytes;
    u64 size;
    int grain_bits; /* a history covers so many bits of addresses, as few as accesses need */
    history *histories;
} allocation;

static allocation allocations[MOST_ALLOCATIONS];
static u64 allocated;

/* The first serial number of a launch stands for atomics as a writer, and for several readers. */
static u64 several = 2, next_serial = 3;
enum {
    HOST = 1
};

u64 begin_global_accesses(u64 threads) {
    several = next_serial;
    next_serial += threads + 1;
    return several + 1;
}

u64 allocate_global(u64 size) {
    device_state *state = state_of_device();
    if ((int64_t)size > state->most_bytes - state->bytes)
        return 0;
    allocation *a = &allocations[allocated];
    *a = (allocation){malloc(size + 1), size, 4, calloc(size / 16 + 1, sizeof(history))};
    if (!a->bytes || !a->histories || allocated + 1 == MOST_ALLOCATIONS)
        fault(NULL, 0, "the stand-in itself is out of memory");
    memset(a->bytes, 0xA5, size);
    state->bytes += (int64_t)size;
    state->peak_bytes = state->bytes > state->peak_bytes ? state->bytes : state->peak_bytes;
    return TAG | allocated++ << OFFSET_BITS;
}

INLINE allocation *find(const gpu_thread *t, u64 address, u64 size, int line) {
    const u64 number = (address ^ TAG) >> OFFSET_BITS;
    if (number >= allocated)
        fault(t, line, "a host pointer, or some other address that is not the device's");
    allocation *a = &allocations[number];
    if (address % (UINT64_C(1) << OFFSET_BITS) + size > a->size || !a->bytes)
        fault(t, line,
              a->bytes ? "an access past the end of an allocation" : "an access to freed memory");
    return a;
}

void free_global(u64 address) {
    allocation *a = find(NULL, address, 0, 0);
    state_of_device()->bytes -= (int64_t)a->size;
    free(a->bytes), free(a->histories);
    *a = (allocation){0};
}

static void refine(allocation *a, int grain_bits) {
    const u64 count = (a->size >> grain_bits) + 1;
    history *finer = malloc(count * sizeof *finer);
    if (!finer)
        fault(NULL, 0, "the stand-in itself is out of memory");
    for (u64 k = 0; k < count; k++)
        finer[k] = a->histories[k >> (a->grain_bits - grain_bits)];
    free(a->histories);
    a->histories = finer, a->grain_bits = grain_bits;
}

INLINE history *first_history(allocation *a, u64 offset, u64 size) {
    if ((offset | size) & ((UINT64_C(1) << a->grain_bits) - 1))
        refine(a, __builtin_ctzll(offset | size));
    return a->histories + (offset >> a->grain_bits);
}

void *in_global_for_host(u64 address, u64 size, int how) {
    allocation *a = find(NULL, address, size, 0);
    const u64 offset = address % (UINT64_C(1) << OFFSET_BITS);
    history *h = first_history(a, offset, size);
    for (const history *end = h + (size >> a->grain_bits); h < end; h++) {
        if (how & READS && !h->writer)
            fault(NULL, 0, "a copy of memory that has not been written");
        h->writer = HOST;
    }
    return a->bytes + offset;
}

void *in_global(gpu_thread *t, u64 address, u32 size, int how, int line) {
    allocation *a = find(t, address, size, line);
    const u64 offset = address % (UINT64_C(1) << OFFSET_BITS), self = t->serial;
    if (address & (size - 1))
        fault(t, line, "a misaligned access");
    t->global_accesses++;
    history *h = first_history(a, offset, size);
    for (const history *end = h + (size >> a->grain_bits); h < end; h++) {
        if (how & READS && !h->writer)
            fault(t, line, "a read of memory that has not been written");
        if ((h->writer >= several && h->writer != self &&
             !(how & ATOMIC && h->writer == several)) ||
            (how & WRITES && h->reader >= several && h->reader != self))
            fault(t, line, "a race in global memory");
        if (how & WRITES)
            h->writer = how & ATOMIC ? several : self;
        else if (!(how & ATOMIC))
            h->reader = h->reader >= several && h->reader != self ? several : self;
    }
    return a->bytes + offset;
}
