#include "core/team.h"

#include "core/affinity.h"
#include "core/contention.h"
#include "core/fpmode.h"
#include "core/thread_count.h"

#include <sched.h>
#include <string.h>
#ifdef _OPENMP
#include <omp.h>
#endif

/* OpenMP's barrier would wait for the idle threads of a region too, so members count for
 * themselves. */
typedef struct barrier {
    atomic_int *arrivals;
    int expected;
} barrier;

static _Thread_local barrier own_barrier;

#ifdef _OPENMP
/* libgomp ends its spare threads whenever a region is smaller than the last, and starts new ones
 * when it is larger. So every region has the full count, and the threads not wanted stay idle. */
static void run_region(int region, int threads, team_task *task, void *context) {
    const fp_mode callers = fp_get();
    contention *watched = hpc_watched_contention();
    const bool samples = watched && hpc_contention_wants_sample(watched, hpc_seconds());
    _Alignas(CACHE_LINE) atomic_int arrivals = 0;
    atomic_llong nanoseconds_waited = 0;
    int granted = 1, last_worker = 0;
#pragma omp parallel num_threads(region)
    {
        const int member = omp_get_thread_num(),
                  members = (int)min64(threads, omp_get_num_threads());
        const fp_mode own = fp_get();
        if (member < members) {
            const barrier outer = own_barrier;
            own_barrier = (barrier){&arrivals, 0};
            fp_set(callers);
            task(context, member, members);
            own_barrier = outer;
        }
        if (samples)
            nanoseconds_waited += (int64_t)(1e9 * hpc_time_kept_waiting());
        if (samples && member > 0 && member == omp_get_num_threads() - 1)
            granted = member + 1, last_worker = hpc_thread_id();
        fp_set(own);
    }
    if (granted > 1) {
        hpc_note_worker(last_worker);
        hpc_contention_sample(watched, &hpc_system_load, hpc_seconds(), granted,
                              1e-9 * (double)nanoseconds_waited);
    }
    fp_set(callers);
}
#endif

void hpc_team_run(int threads, team_task *task, void *context) {
#ifdef _OPENMP
    const int region = threads > 1 ? hpc_region_size() : 1;
    if (region > 1) {
        run_region(region, threads, task, context);
        return;
    }
#endif
    (void)threads;
    task(context, 0, 1);
}

void hpc_team_barrier(int members) {
    if (members > 1) {
        atomic_fetch_add(own_barrier.arrivals, 1);
        hpc_team_await(own_barrier.arrivals, own_barrier.expected += members);
    }
}

typedef struct part_loop {
    int parts;
    part_task *task;
    void *context;
} part_loop;

static void run_parts(void *context, int member, int members) {
    const part_loop *loop = context;
    for (int part = member; part < loop->parts; part += members)
        loop->task(loop->context, part);
}

void hpc_for_parts(int parts, part_task *task, void *context) {
    if (parts == 1)
        task(context, 0);
    else
        hpc_team_run(parts, run_parts, &(part_loop){parts, task, context});
}

typedef struct item_loop {
    int64_t items;
    item_task *task;
    void *context;
    _Alignas(CACHE_LINE) atomic_llong next;
} item_loop;

static void run_items(void *context, int member, int members) {
    item_loop *loop = context;
    (void)members;
    for (int64_t item = 0; (item = atomic_fetch_add(&loop->next, 1)) < loop->items;)
        loop->task(loop->context, item, member);
}

void hpc_for_items(int threads, int64_t items, item_task *task, void *context) {
    if (threads > 1 && items > 1) {
        hpc_team_run(threads, run_items, &(item_loop){items, task, context, 0});
        return;
    }
    for (int64_t item = 0; item < items; item++)
        task(context, item, 0);
}

typedef struct copying {
    char *to;
    const char *from;
    int64_t bytes;
} copying;

static void copy_share(void *context, int member, int members) {
    const copying *job = context;
    const int64_t first = share_start(job->bytes, member, members);
    const size_t bytes = (size_t)(share_start(job->bytes, member + 1, members) - first);
    if (job->from)
        memcpy(job->to + first, job->from + first, bytes);
    else
        memset(job->to + first, 0, bytes);
}

void hpc_team_copy(int threads, void *to, const void *from, size_t bytes) {
    if (bytes > 0)
        hpc_team_run(threads_for((double)bytes, 1 << 17, threads), copy_share,
                     &(copying){to, from, (int64_t)bytes});
}

void hpc_team_await(const atomic_int *counter, int value) {
    for (int64_t spins = 0; atomic_load_explicit(counter, memory_order_acquire) < value; spins++)
        if (spins > SPINS_BEFORE_YIELD)
            sched_yield();
}
