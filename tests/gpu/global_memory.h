/* The device's memory, which knows who last wrote and read each part. Its addresses are not valid
 * on the host, and the host's are not valid in it. The caller holds the runtime's lock. */
#ifndef TESTS_GPU_GLOBAL_MEMORY_H
#define TESTS_GPU_GLOBAL_MEMORY_H

#include "gpu/machine.h"

/* 0 if there is no room. */
u64 allocate_global(u64 size);
void free_global(u64 address);

/* For a copy or a fill, which is in order with every launch. */
void *in_global_for_host(u64 address, u64 size, int how);

/* Returns the serial number of its first thread. */
u64 begin_global_accesses(u64 threads);

#endif
