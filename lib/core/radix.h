/* A stable radix sort on threads. */
#ifndef HPC_CORE_RADIX_H
#define HPC_CORE_RADIX_H

#include "core/memory.h"

/* The second array of each pair is scratch, and the two may change places. */
typedef struct keyed_items {
    int64_t count;
    uint64_t *key[2];
    uint32_t *item[2];
} keyed_items;

/* By the lowest `bits` of the keys. False if there is no memory for the tallies. */
bool hpc_radix_sort(keyed_items *items, int bits, int parts, buffer *tallies);

#endif
