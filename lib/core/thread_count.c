#include "core/thread_count.h"

#include "core/error.h"
#include "core/pool.h"
#include "core/quota.h"

#include <pthread.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#ifdef _OPENMP
#include <omp.h>
#endif

typedef struct thread_choice {
    int count;
    const char *reason;
} thread_choice;

/* Each calling thread has a pool of its own. */
static _Thread_local int requested, last_granted = 1, known_to_start = 1, refused_beyond;

hpc_status hpc_set_threads(int count) {
    if (count < 0)
        return BAD_ARGUMENT("hpc_set_threads: count is %d; it must be 0 or more", count);
    requested = (int)min64(count, MAX_THREADS);
    refused_beyond = 0;
    return HPC_OK;
}

#ifdef _OPENMP

static int from_environment, quota;

static void read_limits(void) {
    const char *text = getenv("HPCSIM_NUM_THREADS");
    char *end = NULL;
    long count = text ? strtol(text, &end, 10) : 0;
    from_environment = count > 0 && *end == '\0' ? (int)min64(count, MAX_THREADS) : 0;
    quota = hpc_cgroup_cpus("");
}

static void lower_to(thread_choice *choice, int limit, const char *reason) {
    if (limit < choice->count)
        *choice = (thread_choice){(int)max64(limit, 1), reason};
}

static thread_choice asked_for(cpu_sharing sharing) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    if (requested > 0)
        return (thread_choice){requested, "set by hpc_set_threads"};
    pthread_once(&once, read_limits);
    if (from_environment > 0)
        return (thread_choice){from_environment, "set by HPCSIM_NUM_THREADS"};
    thread_choice choice = {(int)min64(omp_get_max_threads(), MAX_THREADS), "OpenMP's count"};
    /* Asked each time, since the mask is the calling thread's own, and may change. */
    if (choice.count > 1)
        lower_to(&choice, omp_get_num_procs() / sharing.same_affinity, "the affinity mask");
    if (quota > 0)
        lower_to(&choice, quota / sharing.same_node, "the cgroup's CPU quota");
    return choice;
}

static thread_choice choose(cpu_sharing sharing) {
    if (hpc_pool_is_lost())
        return (thread_choice){1, "OpenMP's threads do not survive a fork"};
    if (omp_get_active_level() >= omp_get_max_active_levels())
        return (thread_choice){1, "called from inside a parallel region"};
    thread_choice choice = asked_for(sharing);
    lower_to(&choice, omp_get_thread_limit(), "the limit in OMP_THREAD_LIMIT");
    if (refused_beyond > 0)
        lower_to(&choice, refused_beyond, "the system refuses more threads");
    return choice;
}

#else

static thread_choice choose(cpu_sharing sharing) {
    (void)sharing;
    return (thread_choice){1, "built without OpenMP"};
}

#endif

int hpc_threads_shared(cpu_sharing sharing) {
    return last_granted = choose(sharing).count;
}

int hpc_region_size(void) {
    if (last_granted > known_to_start) {
        const int possible = known_to_start + hpc_pool_room(last_granted - known_to_start);
        if (possible < last_granted)
            last_granted = refused_beyond = possible;
    }
    return known_to_start = last_granted;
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
