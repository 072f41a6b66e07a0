#include "core/thread_count.h"

#include "core/error.h"
#include "core/quota.h"

#include <pthread.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#ifdef _OPENMP
#include <omp.h>
#endif
#if __has_include(<sys/single_threaded.h>)
#include <sys/single_threaded.h>
#define PROCESS_HAS_THREADS (!__libc_single_threaded)
#else
#define PROCESS_HAS_THREADS true
#endif

typedef struct thread_choice {
    int count;
    const char *reason;
} thread_choice;

static _Thread_local int requested;

hpc_status hpc_set_threads(int count) {
    if (count < 0)
        return BAD_ARGUMENT("hpc_set_threads: count is %d; it must be 0 or more", count);
    requested = (int)min64(count, MAX_THREADS);
    return HPC_OK;
}

#ifdef _OPENMP

static int from_environment, processors, quota;
static bool pool_lost;
static _Thread_local bool forked_with_threads;

static void read_limits(void) {
    const char *text = getenv("HPCSIM_NUM_THREADS");
    char *end = NULL;
    long count = text ? strtol(text, &end, 10) : 0;
    from_environment = count > 0 && *end == '\0' ? (int)min64(count, MAX_THREADS) : 0;
    processors = omp_get_num_procs();
    quota = hpc_cgroup_cpus("");
}

static void before_fork(void) {
    forked_with_threads = PROCESS_HAS_THREADS;
}

/* A child inherits libgomp's record of its pool but not the threads, and would wait for ever. */
static void after_fork_in_child(void) {
    pool_lost |= forked_with_threads;
}

/* At load time, since the pool may be the host's, and the fork may precede our first call. */
__attribute__((constructor)) static void watch_for_forks(void) {
    pthread_atfork(before_fork, NULL, after_fork_in_child);
}

static thread_choice choose(cpu_sharing sharing) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    if (pool_lost)
        return (thread_choice){1, "OpenMP's threads do not survive a fork"};
    if (omp_get_active_level() >= omp_get_max_active_levels())
        return (thread_choice){1, "called from inside a parallel region"};
    if (requested > 0)
        return (thread_choice){requested, "set by hpc_set_threads"};
    pthread_once(&once, read_limits);
    if (from_environment > 0)
        return (thread_choice){from_environment, "set by HPCSIM_NUM_THREADS"};
    thread_choice choice = {(int)min64(omp_get_max_threads(), MAX_THREADS), "OpenMP's count"};
    if (processors / sharing.same_affinity < choice.count)
        choice = (thread_choice){processors / sharing.same_affinity, "the affinity mask"};
    if (quota > 0 && quota / sharing.same_node < choice.count)
        choice = (thread_choice){quota / sharing.same_node, "the cgroup's CPU quota"};
    choice.count = (int)max64(choice.count, 1);
    return choice;
}

#else

static thread_choice choose(cpu_sharing sharing) {
    (void)sharing;
    return (thread_choice){1, "built without OpenMP"};
}

#endif

int hpc_threads_shared(cpu_sharing sharing) {
    return choose(sharing).count;
}

int hpc_threads(void) {
    return hpc_threads_shared((cpu_sharing){1, 1});
}

void hpc_threads_explain(char *text, size_t size) {
    thread_choice choice = choose((cpu_sharing){1, 1});
    (void)snprintf(text, size, "%d, %s", choice.count, choice.reason);
}

uint64_t hpc_affinity_hash(void) {
    cpu_set_t mask;
    uint64_t hash = 0;
    if (sched_getaffinity(0, sizeof mask, &mask) == 0)
        for (size_t cpu = 0; cpu < CPU_SETSIZE; cpu++)
            if (CPU_ISSET(cpu, &mask))
                hash = scramble(hash + cpu + 1);
    return hash;
}
