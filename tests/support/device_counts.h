/* What the emulated device and the mock runtime count. Both plugins export counts_of_device. */
#ifndef TESTS_SUPPORT_DEVICE_COUNTS_H
#define TESTS_SUPPORT_DEVICE_COUNTS_H

#include <stdint.h>

typedef struct device_counts {
    int64_t launches, waits, bytes_in, bytes_out;
    int64_t devices_used;   /* a bit for each that was made current */
    int64_t failing_launch; /* set by a test; 0 is none */
} device_counts;

#endif
