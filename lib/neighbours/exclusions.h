/* The pairs that a list leaves out, by particle number. Every back end runs this text. */
#ifndef HPC_NEIGHBOURS_EXCLUSIONS_H
#define HPC_NEIGHBOURS_EXCLUSIONS_H

#include "core/base.h"

/* All zero is empty. */
typedef struct exclusion_table {
    const uint32_t *start;   /* for each number and one more: its first partner */
    const uint32_t *partner; /* in ascending order for each */
    uint32_t span; /* no two partners' numbers differ by more, which settles most pairs at once */
} exclusion_table;

/* Numbers are below 2^31. */
HPC_INLINE bool is_within_span(const exclusion_table *table, uint32_t one, uint32_t other) {
    return one - other + table->span <= 2 * table->span;
}

HPC_INLINE bool is_excluded(const exclusion_table *table, uint32_t one, uint32_t other) {
    if (table->span == 0 || !is_within_span(table, one, other))
        return false;
    uint32_t low = table->start[one];
    for (uint32_t high = table->start[one + 1]; low < high;) {
        const uint32_t middle = low + (high - low) / 2;
        if (table->partner[middle] == other)
            return true;
        if (table->partner[middle] < other)
            low = middle + 1;
        else
            high = middle;
    }
    return false;
}

#endif
