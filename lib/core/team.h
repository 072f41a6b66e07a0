/* Running work on threads: the only code that opens OpenMP regions. OpenMP may grant fewer threads
 * than were asked for. Workers compute in the floating-point mode of the caller. */
#ifndef HPC_CORE_TEAM_H
#define HPC_CORE_TEAM_H

#include "core/base.h"

#include <stdatomic.h>

enum {
    SPINS_BEFORE_YIELD = 2000
};

/* Runs once on each member of a team of at most `threads`. */
typedef void team_task(void *context, int member, int members);
void hpc_team_run(int threads, team_task *task, void *context);
void hpc_team_barrier(int members);

/* Runs once for each part. A part keeps its thread from call to call, and so its cache. */
typedef void part_task(void *context, int part);
void hpc_for_parts(int parts, part_task *task, void *context);

/* Runs once for each item. Items start in ascending order, on whichever member is free. */
typedef void item_task(void *context, int64_t item, int member);
void hpc_for_items(int threads, int64_t items, item_task *task, void *context);

/* As memcpy, on as many of the threads as it is worth. A `from` of NULL gives zeros. */
void hpc_team_copy(int threads, void *to, const void *from, size_t bytes);

/* Waits until another member of the team has raised the counter to `value`. */
void hpc_team_await(const atomic_int *counter, int value);

#endif
