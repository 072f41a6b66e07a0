/* Running the blocks of a launch, with their barriers and shared memory. */
#ifndef TESTS_GPU_BLOCKS_H
#define TESTS_GPU_BLOCKS_H

#include "gpu/machine.h"

enum {
    MOST_SHARED_BYTES = 48 << 10,
    MOST_THREADS = 1024
};

/* Blocks and threads take their turns in a scrambled order. The caller holds the runtime's lock. */
void run_launch(launch *l);

#endif
