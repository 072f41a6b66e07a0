/* Whether OpenMP's pool of threads can be used. Its runtime hangs on a pool from before a fork, and
 * ends the process if the system refuses it a thread, so both are found out ahead. */
#ifndef HPC_CORE_POOL_H
#define HPC_CORE_POOL_H

#include "core/base.h"

bool hpc_pool_is_lost(void);

/* How many of `wanted` further threads the system would start now. */
int hpc_pool_room(int wanted);

#endif
