#include "core/pool.h"

#include "core/small_file.h"
#include "core/thread_count.h"

#include <link.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#ifdef _OPENMP
#include <omp.h>
#endif
#if __has_include(<sys/single_threaded.h>)
#include <sys/single_threaded.h>
#define PROCESS_HAS_THREADS (!__libc_single_threaded)
#else
#define PROCESS_HAS_THREADS true
#endif

static bool pool_lost;
static _Thread_local bool forked_with_threads;

bool hpc_pool_is_lost(void) {
    return pool_lost;
}

static void before_fork(void) {
    forked_with_threads = PROCESS_HAS_THREADS;
}

static void after_fork_in_child(void) {
    pool_lost |= forked_with_threads;
}

/* Linux's PF_FORKNOEXEC, in the seventh field after the program's name. */
static bool is_forked_child(void) {
    char text[512];
    const char *at =
        hpc_read_small_file("/proc/self", "stat", text, sizeof text) ? strrchr(text, ')') : NULL;
    for (int field = 0; field < 7 && at; field++)
        at = strchr(at + 1, ' ');
    return at && (strtoul(at, NULL, 10) & 0x40);
}

static bool holds(const struct dl_phdr_info *object, uintptr_t address) {
    for (int k = 0; k < object->dlpi_phnum; k++)
        if (object->dlpi_phdr[k].p_type == PT_LOAD &&
            address - object->dlpi_addr - object->dlpi_phdr[k].p_vaddr <
                object->dlpi_phdr[k].p_memsz)
            return true;
    return false;
}

/* Objects come in the order of their loading. 1 stops at the OpenMP runtime that serves this code,
 * and -1 at this code. */
static int find_runtime_or_self(struct dl_phdr_info *object, size_t size, void *self) {
    (void)size;
#ifdef _OPENMP
    const uintptr_t runtime = (uintptr_t)omp_get_thread_limit;
#else
    const uintptr_t runtime = 0;
#endif
    return holds(object, (uintptr_t)self) ? -1 : holds(object, runtime);
}

/* The pool may be the host's, and the fork may precede our first call, or even our loading. */
__attribute__((constructor)) static void watch_for_forks(void) {
    pool_lost = dl_iterate_phdr(find_runtime_or_self, &pool_lost) > 0 && is_forked_child();
    pthread_atfork(before_fork, NULL, after_fork_in_child);
}

/* As OpenMP spells it: KiB, unless a letter follows. 0 if it is not set. */
static size_t stack_size_asked_for(void) {
    const char *text = getenv("OMP_STACKSIZE");
    text = text ? text : getenv("GOMP_STACKSIZE");
    char *unit = NULL;
    if (!text)
        return 0;
    const size_t size = strtoul(text, &unit, 10);
    const int letter = unit[strspn(unit, " \t")] | ' ';
    return size << (letter == 'b' ? 0 : letter == 'm' ? 20 : letter == 'g' ? 30 : 10);
}

static void *wait_at_gate(void *gate) {
    pthread_mutex_lock(gate);
    pthread_mutex_unlock(gate);
    return NULL;
}

/* By starting them, which meets every limit that there is. Some memory is held back meanwhile, for
 * the runtime's own allocations. */
int hpc_pool_room(int wanted) {
    const size_t held_back = 2 << 20, stack_size = stack_size_asked_for();
    pthread_t threads[MAX_THREADS];
    pthread_mutex_t gate = PTHREAD_MUTEX_INITIALIZER;
    pthread_attr_t attributes;
    void *held = mmap(NULL, held_back, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (held == MAP_FAILED)
        return 0;
    pthread_attr_init(&attributes);
    if (stack_size > 0)
        pthread_attr_setstacksize(&attributes, stack_size);
    int started = 0;
    pthread_mutex_lock(&gate);
    while (started < wanted &&
           pthread_create(&threads[started], &attributes, wait_at_gate, &gate) == 0)
        started++;
    pthread_mutex_unlock(&gate);
    for (int k = 0; k < started; k++)
        pthread_join(threads[k], NULL);
    pthread_attr_destroy(&attributes);
    munmap(held, held_back);
    /* At a limit, the threads that have just ended may still count against it. */
    return started < wanted ? started / 2 : started;
}
