/* The processors that this thread's team may run on. */
#ifndef HPC_CORE_AFFINITY_H
#define HPC_CORE_AFFINITY_H

#include "core/base.h"

#include <sched.h>

/* Asked each time, since masks may change. False if the system does not say. */
bool hpc_team_processors(cpu_set_t *mask);

/* Names the last member of the team that this thread has just led. */
void hpc_note_worker(int thread_id);

/* The kernel's number for this thread. */
int hpc_thread_id(void);

/* Equal for processes that may run on the same processors. */
uint64_t hpc_affinity_hash(void);

#endif
