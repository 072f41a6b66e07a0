/* Whether other programs want this thread's processors.
 *
 * OpenMP's threads spin while they wait for each other. When one of them loses its processor, the
 * rest spin through its whole absence, and so keep other programs' threads waiting in turn. A team
 * that is kept waiting therefore shrinks, and grows again once processors fall idle. */
#ifndef HPC_CORE_CONTENTION_H
#define HPC_CORE_CONTENTION_H

#include "core/base.h"

/* All zero is a team that has met no contention. Times are in seconds. */
typedef struct contention {
    int limit;            /* on the team, or 0 for none */
    double sampled;       /* when the team last reported its waits */
    double evidence;      /* those waits, summed since the last sample that showed few */
    double idle, counted; /* the processors' idle time, and when that was counted */
} contention;

/* What the kernel says of the machine. Tests supply their own. */
typedef struct load_probe {
    bool (*is_overloaded)(void); /* more threads want to run than we have processors */
    double (*idle_time)(void);   /* summed over our processors; negative if it is not known */
} load_probe;

extern const load_probe hpc_system_load;

/* Whether the members of the next team should report how long they have waited. */
bool hpc_contention_wants_sample(const contention *c, double now);

/* `waited` is the sum of hpc_time_kept_waiting over the members. */
void hpc_contention_sample(contention *c, const load_probe *probe, double now, int members,
                           double waited);

/* For a team that has a limit, and would otherwise have `wanted` members. */
void hpc_contention_relax(contention *c, const load_probe *probe, double now, int wanted);

/* How long this thread has been ready to run without a processor, since it last asked. */
double hpc_time_kept_waiting(void);

double hpc_seconds(void);

#endif
