/* What a kernel that has been translated to C needs of the machine. */
#ifndef TESTS_GPU_MACHINE_H
#define TESTS_GPU_MACHINE_H

#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#define INLINE static inline __attribute__((always_inline, unused))

/* PTX's types. Memory is read as any of them. */
typedef uint8_t u8 __attribute__((may_alias));
typedef uint16_t u16 __attribute__((may_alias));
typedef uint32_t u32 __attribute__((may_alias));
typedef uint64_t u64 __attribute__((may_alias));
typedef int8_t s8 __attribute__((may_alias));
typedef int16_t s16 __attribute__((may_alias));
typedef int32_t s32 __attribute__((may_alias));
typedef int64_t s64 __attribute__((may_alias));
typedef unsigned __int128 u128;
typedef __int128 s128;
typedef float f32;
typedef double f64;

enum {
    WARP = 32,
    MOST_PARAMETERS = 16,
    MOST_PARAMETER_BYTES = 4096
};

enum {
    READS = 1,
    WRITES = 2,
    ATOMIC = 4
};

typedef enum thread_state {
    READY,
    AT_WARP,
    AT_BARRIER,
    FINISHED
} thread_state;

typedef struct gpu_thread gpu_thread;

typedef struct kernel {
    const char *name;
    u32 most_threads, shared_bytes, local_bytes;
    u32 registers; /* that must outlast a wait; 0 if it never waits */
    u32 parameter_bytes;
    struct {
        u32 offset, size;
    } parameters[MOST_PARAMETERS];
    thread_state (*run)(gpu_thread *t);
    const void *host_function;
    bool was_used;
    struct kernel *next;
} kernel;

typedef struct launch {
    kernel *kernel;
    u32 blocks, threads;
    _Alignas(16) u8 parameters[MOST_PARAMETER_BYTES];
} launch;

struct gpu_thread {
    launch *launch;
    u32 index, block;
    u64 serial; /* no other thread of any launch has it */
    u8 *local;
    u64 carry, instructions, double_operations, global_accesses;
    /* For kernels that wait. */
    u64 *registers;
    int resumes_at;
    thread_state state;
    u32 mask, posted, received[WARP];
};

void add_kernel(kernel *k);

#define DEFINE_KERNEL(function, ...)                                                               \
    __attribute__((constructor(101))) static void add_##function(void) {                           \
        static kernel k = {__VA_ARGS__, function};                                                 \
        add_kernel(&k);                                                                            \
    }

/* Ends the process with a message. `line` is that of the PTX, or 0. */
_Noreturn void fault(const gpu_thread *t, int line, const char *what);

/* Each checks an access, and gives the bytes. */
void *in_global(gpu_thread *t, u64 address, u32 size, int how, int line);
void *in_shared(gpu_thread *t, u64 address, u32 size, int how, int line);

INLINE void *within(gpu_thread *t, u8 *bytes, u32 limit, u64 address, u32 size, int line) {
    if (address >= limit || address + size > limit || address % size != 0)
        fault(t, line,
              "an access is misaligned, or outside the parameters or the thread's own memory");
    return bytes + address;
}

INLINE void *in_local(gpu_thread *t, u64 address, u32 size, int how, int line) {
    (void)how;
    return within(t, t->local, t->launch->kernel->local_bytes, address, size, line);
}

/* A constant address has been checked by the assembler. */
#define in_param(t, address, size, how, line)                                                      \
    (__builtin_constant_p(address)                                                                 \
         ? (void *)((t)->launch->parameters + (address))                                           \
         : within(t, (t)->launch->parameters, (t)->launch->kernel->parameter_bytes, address, size, \
                  line))

INLINE void count(gpu_thread *t, u64 instructions, u64 double_operations) {
    t->instructions += instructions;
    t->double_operations += double_operations;
}

#define as_f64(bits)                                                                               \
    ((union {                                                                                      \
         u64 whole;                                                                                \
         f64 real;                                                                                 \
     }){.whole = (bits)}                                                                           \
         .real)
#define as_f32(bits)                                                                               \
    ((union {                                                                                      \
         u32 whole;                                                                                \
         f32 real;                                                                                 \
     }){.whole = (u32)(bits)}                                                                      \
         .real)
#define bits_of_f64(value)                                                                         \
    ((union {                                                                                      \
         u64 whole;                                                                                \
         f64 real;                                                                                 \
     }){.real = (value)}                                                                           \
         .whole)
#define bits_of_f32(value)                                                                         \
    ((union {                                                                                      \
         u32 whole;                                                                                \
         f32 real;                                                                                 \
     }){.real = (value)}                                                                           \
         .whole)

/* Unlike x86, a GPU saturates. */
INLINE s32 saturate_s32(f64 x) {
    return isnan(x) ? 0 : x >= 0x1p31 ? INT32_MAX : x <= -0x1p31 ? INT32_MIN : (s32)x;
}

INLINE u32 saturate_u32(f64 x) {
    return !(x > 0) ? 0 : x >= 0x1p32 ? UINT32_MAX : (u32)x;
}

INLINE s64 saturate_s64(f64 x) {
    return !(x > -0x1p63) ? INT64_MIN : x >= 0x1p63 ? INT64_MAX : (s64)x;
}

/* The hardware's may be a unit or two out in the last place, so this one is too. */
INLINE f32 rough_rsqrtf(f32 x) {
    const f32 root = (f32)(1 / sqrt((f64)x));
    return isnormal(root) ? as_f32(bits_of_f32(root) + bits_of_f32(x) % 3 - 1) : root;
}

INLINE u64 extract_u(u64 from, u32 first, u32 length) {
    return first > 63 ? 0
                      : from >> first & (length > 63 ? UINT64_MAX : (UINT64_C(1) << length) - 1);
}

INLINE s64 extract_s(s64 from, u32 first, u32 length) {
    return length == 0
               ? 0
               : (s64)((u64)(from >> first % 64) << (64 - length) % 64) >> (64 - length) % 64;
}

INLINE u64 insert_bits(u64 field, u64 into, u32 first, u32 length) {
    return first > 63 ? into
                      : (into & ~(extract_u(UINT64_MAX, 0, length) << first)) |
                            extract_u(field, 0, length) << first;
}

INLINE u64 reverse_bits(u64 bits, int width) {
    u64 reversed = 0;
    for (int k = 0; k < width; k++)
        reversed = reversed << 1 | (bits >> k & 1);
    return reversed;
}

INLINE u32 ballot(const gpu_thread *t) {
    u32 votes = 0;
    for (int lane = 0; lane < WARP; lane++)
        votes |= (u32)(t->received[lane] != 0) << lane;
    return votes & t->mask;
}

/* -1 if it lies outside this lane's segment. `bounds` has a limit, and above it the
 * segments' mask. */
INLINE int shuffled_lane(const gpu_thread *t, int step, u32 bounds) {
    const int own = (int)(t->index % WARP), segment = (int)(bounds >> 8) % WARP,
              limit = (own & segment) | ((int)(bounds % WARP) & ~segment), lane = own + step;
    return (step < 0 ? lane >= limit : step == 0 || lane <= limit) ? lane : -1;
}

#endif
