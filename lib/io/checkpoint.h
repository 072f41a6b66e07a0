/* The layout of a checkpoint, which docs/files.md describes. Released versions never change. */
#ifndef HPC_IO_CHECKPOINT_H
#define HPC_IO_CHECKPOINT_H

#include "core/base.h"

#define CHECKPOINT_MAGIC "HPCSIMCK"
enum {
    CHECKPOINT_VERSION = 1
};

/* Then come the values of a pair table, the records, and a word with the CRC-32 of both. */
typedef struct checkpoint_header {
    char magic[8];
    int64_t version;
    int64_t dim, count, columns;
    double common_mass;
    double lo[3], hi[3];
    int64_t boundary[3];
    int64_t integrator;
    double dt;
    int64_t force, force_detail;
    double force_parameter[3];
    double gm, flow[3];
    int64_t steps, steps_at_base;
    double base_time;
    int64_t half_collisions;
    uint64_t crc; /* of all that precedes it */
} checkpoint_header;

_Static_assert(sizeof(checkpoint_header) == 248, "the header has no padding");
_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__,
               "words are written as they lie in memory");

#endif
