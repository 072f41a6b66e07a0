#include "gpu/blocks.h"

#include "gpu/device.h"
#include "gpu/global_memory.h"

#include <fenv.h>
#include <stdio.h>
#include <stdlib.h>

/* An access to shared memory. The clock ticks whenever threads have met. */
typedef struct visit {
    u64 time;
    u32 thread;
} visit;

static struct {
    _Alignas(16) u8 bytes[MOST_SHARED_BYTES];
    struct {
        visit write, reads[2]; /* the last of two different threads */
    } words[MOST_SHARED_BYTES / 4];
    u64 clock, began, last_barrier, last_meeting[MOST_THREADS / WARP];
} block;

void fault(const gpu_thread *t, int line, const char *what) {
    (void)fprintf(stderr, "device fault: %s\n", what);
    if (t)
        (void)fprintf(stderr, "in thread %u of block %u, at line %d of the PTX, in %s\n", t->index,
                      t->block, line, t->launch->kernel->name);
    _Exit(70);
}

static bool races(const gpu_thread *t, visit earlier) {
    return earlier.thread != t->index && earlier.time >= block.last_barrier &&
           (earlier.thread / WARP != t->index / WARP ||
            earlier.time >= block.last_meeting[t->index / WARP]);
}

static bool is_from_cub(const launch *l) {
    return strstr(l->kernel->name, "3cub");
}

void *in_shared(gpu_thread *t, u64 address, u32 size, int how, int line) {
    address = (u32)address;
    if (address + size > t->launch->kernel->shared_bytes || address % size != 0 || size < 4)
        fault(t, line, "an access to shared memory is misaligned, narrow or out of bounds");
    for (u64 k = address / 4; k < (address + size) / 4; k++) {
        visit *write = &block.words[k].write, *reads = block.words[k].reads;
        /* CUB reads whole tiles, and ignores what lies past the end of its input. */
        if (how & READS && write->time < block.began && !is_from_cub(t->launch))
            fault(t, line, "a read of shared memory that has not been written");
        if (!(how & ATOMIC) &&
            (races(t, *write) || (how & WRITES && (races(t, reads[0]) || races(t, reads[1])))))
            fault(t, line, "a race in shared memory");
        if (how & READS && reads[0].thread != t->index)
            reads[1] = reads[0];
        *(how & WRITES ? write : reads) = (visit){block.clock, t->index};
    }
    return block.bytes + address;
}

/* A random stride that has no factor in common with the count visits each once. */
static u64 random_stride(u64 count) {
    static u64 state = 1;
    for (;;) {
        state = state * 6364136223846793005U + 1442695040888963407U;
        u64 a = count, b = (state >> 33) % count + 1;
        while (b > 0) {
            const u64 rest = a % b;
            a = b, b = rest;
        }
        if (a == 1)
            return (state >> 33) % count + 1;
    }
}

/* Lets the lanes of the mask go on, if all of them have come. */
static bool meet_in_warp(gpu_thread *warp, u32 lanes, u32 mask) {
    u32 values[WARP] = {0};
    for (u32 lane = 0; lane < lanes; lane++) {
        if (mask >> lane & 1 && (warp[lane].state != AT_WARP || warp[lane].mask != mask))
            return false;
        values[lane] = warp[lane].posted;
    }
    for (u32 lane = 0; lane < lanes; lane++)
        if (mask >> lane & 1) {
            memcpy(warp[lane].received, values, sizeof values);
            warp[lane].state = READY;
        }
    block.last_meeting[warp->index / WARP] = ++block.clock;
    return true;
}

static void run_together(gpu_thread *threads, u32 count) {
    for (u32 finished = 0; finished < count;) {
        u32 at_barrier = 0;
        bool goes_on = false;
        for (u64 k = 1, stride = random_stride(count); k <= count; k++) {
            gpu_thread *t = &threads[k * stride % count];
            t->state = t->state == READY ? t->launch->kernel->run(t) : t->state;
        }
        finished = 0;
        for (u32 k = 0; k < count; k++) {
            const u32 first = k / WARP * WARP;
            if (threads[k].state == AT_WARP)
                goes_on |= meet_in_warp(
                    threads + first, count - first < WARP ? count - first : WARP, threads[k].mask);
            finished += threads[k].state == FINISHED;
            at_barrier +=
                threads[k].state == AT_BARRIER && threads[k].resumes_at == threads->resumes_at;
        }
        if (at_barrier == count) {
            block.last_barrier = ++block.clock;
            for (u32 k = 0; k < count; k++)
                threads[k].state = READY;
        } else if (!goes_on && finished < count) {
            fault(threads, 0, "threads wait for others that never come");
        }
    }
}

static void run_block(launch *l, u32 number, u64 first_serial, gpu_thread *threads, u8 *memory,
                      size_t bytes_each) {
    const kernel *k = l->kernel;
    for (u64 n = 1, stride = random_stride(l->threads); n <= l->threads; n++) {
        const u32 index = (u32)(n * stride % l->threads);
        gpu_thread *t = k->registers > 0 ? &threads[index] : threads;
        t->launch = l, t->index = index, t->block = number, t->serial = first_serial + index;
        t->local = memset(memory + (size_t)(t - threads) * bytes_each, 0xA5, bytes_each);
        t->registers = (u64 *)(t->local + bytes_each) - k->registers;
        t->resumes_at = 0, t->state = READY;
        if (k->registers == 0)
            k->run(t);
    }
    if (k->registers > 0)
        run_together(threads, l->threads);
}

void run_launch(launch *l) {
    const size_t bytes_each = ((size_t)l->kernel->local_bytes + 15) / 16 * 16 +
                              (size_t)l->kernel->registers * 8,
                 count = l->kernel->registers > 0 ? l->threads : 1;
    gpu_thread *threads = calloc(count, sizeof *threads);
    u8 *memory = malloc(count * bytes_each + 1);
    if (!threads || !memory)
        fault(NULL, 0, "the stand-in itself is out of memory");
    const u64 first_serial = begin_global_accesses((u64)l->blocks * l->threads);
    fenv_t of_host;
    fegetenv(&of_host);
    fesetenv(FE_DFL_ENV);
    fesetround(state_of_device()->rounds_upward ? FE_UPWARD : FE_TONEAREST);
    /* A block of CUB's scan waits for the earlier ones, which a GPU starts first. */
    const u64 stride = is_from_cub(l) ? 1 : random_stride(l->blocks);
    for (u64 n = 0; n < l->blocks; n++) {
        const u32 number = (u32)((n * stride + stride - 1) % l->blocks);
        block.began = block.last_barrier = ++block.clock;
        run_block(l, number, first_serial + (u64)number * l->threads, threads, memory, bytes_each);
    }
    fesetenv(&of_host);
    device_counts *counts = counts_of_device();
    for (size_t k = 0; k < count; k++) {
        counts->instructions += (int64_t)threads[k].instructions;
        counts->double_operations += (int64_t)threads[k].double_operations;
        counts->global_accesses += (int64_t)threads[k].global_accesses;
    }
    free(threads), free(memory);
}
