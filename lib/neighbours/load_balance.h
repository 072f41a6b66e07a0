/* Each thread's run of rows. Rows differ in cost and cores in speed, so the runs follow the time
 * that each took since the last build. The bits do not depend on them. */
#ifndef HPC_NEIGHBOURS_LOAD_BALANCE_H
#define HPC_NEIGHBOURS_LOAD_BALANCE_H

#include "core/contention.h"
#include "space/space.h"

typedef struct thread_share {
    _Alignas(CACHE_LINE) int64_t first;
    int64_t count;
    double seconds;
} thread_share;

/* Equal shares, unless `timed` says that these same parts have been in use. */
void hpc_draw_shares(thread_share *shares, int parts, int64_t count, bool timed);

#endif
