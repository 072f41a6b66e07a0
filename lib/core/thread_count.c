#include "core/thread_count.h"

#include "core/affinity.h"
#include "core/contention.h"
#include "core/error.h"
#include "core/fpmode.h"
#include "core/pool.h"
#include "core/quota.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#ifdef _OPENMP
#include <omp.h>
#endif

typedef struct thread_choice {
    int count;
    const char *reason;
    bool yields; /* to other programs, as a count that nobody has asked for does */
} thread_choice;

/* Each calling thread has a pool of its own. */
static _Thread_local int requested, last_granted = 1, known_to_start = 1, refused_beyond;
static _Thread_local bool last_yields;
static _Thread_local contention neighbours;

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
        *choice = (thread_choice){(int)max64(limit, 1), reason, choice->yields};
}

static thread_choice asked_for(cpu_sharing sharing) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    if (requested > 0)
        return (thread_choice){requested, "set by hpc_set_threads", false};
    pthread_once(&once, read_limits);
    if (from_environment > 0)
        return (thread_choice){from_environment, "set by HPCSIM_NUM_THREADS", false};
    thread_choice choice = {(int)min64(omp_get_max_threads(), MAX_THREADS), "OpenMP's count", true};
    cpu_set_t mask;
    if (choice.count > 1)
        lower_to(&choice,
                 (hpc_team_processors(&mask) ? CPU_COUNT(&mask) : omp_get_num_procs()) /
                     sharing.same_affinity,
                 "the affinity mask");
    if (quota > 0)
        lower_to(&choice, quota / sharing.same_node, "the cgroup's CPU quota");
    return choice;
}

static thread_choice choose(cpu_sharing sharing) {
    if (hpc_pool_is_lost())
        return (thread_choice){1, "OpenMP's threads do not survive a fork", false};
    if (omp_get_active_level() >= omp_get_max_active_levels())
        return (thread_choice){1, "called from inside a parallel region", false};
    thread_choice choice = asked_for(sharing);
    lower_to(&choice, omp_get_thread_limit(), "the limit in OMP_THREAD_LIMIT");
    if (refused_beyond > 0)
        lower_to(&choice, refused_beyond, "the system refuses more threads");
    return choice;
}

#else

static thread_choice choose(cpu_sharing sharing) {
    (void)sharing;
    return (thread_choice){1, "built without OpenMP", false};
}

#endif

/* Of `wanted` threads, as many as other programs leave room for. */
static int uncontended(int wanted) {
    if (neighbours.limit == 0)
        return wanted;
    DEFAULT_FP_MODE();
    hpc_contention_relax(&neighbours, &hpc_system_load, hpc_seconds(), wanted);
    return neighbours.limit > 0 ? (int)min64(wanted, neighbours.limit) : wanted;
}

int hpc_threads_shared(cpu_sharing sharing) {
    const thread_choice choice = choose(sharing);
    last_yields = choice.yields;
    return last_granted = choice.count;
}

int hpc_region_size(void) {
    int size = last_yields ? uncontended(last_granted) : last_granted;
    if (size > known_to_start) {
        const int possible = known_to_start + hpc_pool_room(size - known_to_start);
        if (possible < size)
            size = last_granted = refused_beyond = possible;
    }
    /* Without a region, the pool stays as it is. */
    known_to_start = size > 1 ? size : known_to_start;
    return size;
}

contention *hpc_watched_contention(void) {
    return last_yields ? &neighbours : NULL;
}

int hpc_threads(void) {
    return hpc_threads_shared((cpu_sharing){1, 1});
}

void hpc_threads_explain(char *text, size_t size) {
    thread_choice choice = choose((cpu_sharing){1, 1});
    const int running = choice.yields ? uncontended(choice.count) : choice.count;
    const size_t used = (size_t)snprintf(text, size, "%d, %s", choice.count, choice.reason);
    if (running < choice.count && used < size)
        (void)snprintf(text + used, size - used, "; %d while other programs are busy", running);
}
