/* What a test can see and set of the stand-in for a GPU. */
#ifndef TESTS_GPU_DEVICE_H
#define TESTS_GPU_DEVICE_H

#include <stdbool.h>
#include <stdint.h>

/* Each host thread has its own, as it has its own stream. */
typedef struct device_counts {
    int64_t launches, waits, bytes_in, bytes_out;
    int64_t instructions, double_operations, global_accesses; /* over all threads of kernels */
    int64_t new_kernels;    /* that the process had not launched before */
    int64_t contexts;       /* a bit for each device that this thread has needed a context on */
    int64_t failing_launch; /* set by a test: this one and all later fail; 0 is none */
} device_counts;

typedef struct device_state {
    int64_t bytes, peak_bytes;
    /* A test sets the rest. */
    int64_t most_bytes;
    int multiprocessors;
    int calls_until_broken; /* then every call fails, as after a fault; negative for never */
    bool is_broken;
    bool rounds_upward;
} device_state;

/* The stand-in's plugin exports these. */
device_counts *counts_of_device(void);
device_state *state_of_device(void);

#endif
