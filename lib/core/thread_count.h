/* How many threads a call may use. */
#ifndef HPC_CORE_THREAD_COUNT_H
#define HPC_CORE_THREAD_COUNT_H

#include "core/base.h"

#include <hpcsim.h>

enum {
    MAX_THREADS = 512
};

/* The processes that this one shares its processors and its quota with, itself included. */
typedef struct cpu_sharing {
    int same_affinity, same_node;
} cpu_sharing;

/* hpc_threads(), with the automatic count cut to a fair share. */
int hpc_threads_shared(cpu_sharing sharing);

/* For a parallel region that this thread is about to open: the count that it was last given, or as
 * many of those as the system will start and other programs leave room for. */
int hpc_region_size(void);

/* What this thread's team has met, or NULL if its size was asked for and so does not yield. */
struct contention *hpc_watched_contention(void);

void hpc_threads_explain(char *text, size_t size);

/* As many of `available` threads as have `grain` units of work each, and at least one. */
HPC_INLINE int threads_for(double work, double grain, int available) {
    return work >= grain * available ? available : (int)max64(1, (int64_t)(work / grain));
}

#endif
