#include "core/affinity.h"

#include <sys/syscall.h>
#include <unistd.h>
#ifdef _OPENMP
#include <omp.h>
#endif

static _Thread_local int known_worker;

void hpc_note_worker(int thread_id) {
    known_worker = thread_id;
}

int hpc_thread_id(void) {
    static _Thread_local int own;
    return own ? own : (own = (int)syscall(SYS_gettid));
}

#ifdef _OPENMP
static void add_place(int place, cpu_set_t *mask) {
    int processors[CPU_SETSIZE];
    const int count = omp_get_place_num_procs(place);
    if (count > CPU_SETSIZE)
        return;
    omp_get_place_proc_ids(place, processors);
    for (int k = 0; k < count; k++)
        CPU_SET((size_t)processors[k], mask);
}

/* Under OMP_PROC_BIND a thread's mask is just its own place, and its team has the other places too.
 * That no longer holds once the host has moved this thread, or has confined a worker to
 * its place. */
static void add_other_places(cpu_set_t *mask) {
    cpu_set_t other;
    if (omp_get_num_places() < 2 || omp_get_place_num() < 0)
        return;
    CPU_ZERO(&other);
    add_place(omp_get_place_num(), &other);
    if (!CPU_EQUAL(&other, mask))
        return;
    if (known_worker && sched_getaffinity(known_worker, sizeof other, &other) == 0 &&
        CPU_EQUAL(&other, mask))
        return;
    for (int place = 0; place < omp_get_num_places(); place++)
        add_place(place, mask);
}
#endif

bool hpc_team_processors(cpu_set_t *mask) {
    if (sched_getaffinity(0, sizeof *mask, mask) != 0)
        return false;
#ifdef _OPENMP
    add_other_places(mask);
#endif
    return true;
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
