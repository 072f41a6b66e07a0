/* The towers that the sites of one tower must be compared with. */
#ifndef HPC_FIXED_TARGETS_H
#define HPC_FIXED_TARGETS_H

#include "fixed/search.h"

/* Groups are taken from the bottom of their tower up, so `low` and `high` only rise. */
typedef struct target {
    uint32_t low, high, end; /* the sites that may be within reach, and the end of the tower */
    int32_t rise;            /* how far above or below a site they can lie */
} target;

/* The targets that have one source, size class and way. */
typedef struct bundle {
    site_source source;
    int way, large;          /* the LARGE sites in one of its pairs */
    bool inward;             /* the first target is the tower itself */
    int32_t shift[3];        /* in marks */
    int32_t lowest, highest; /* of the heights that can have partners here */
    int64_t first, end;
} bundle;

typedef struct bundles {
    int count;
    bundle of[SOURCES * SIZE_CLASSES * WAYS];
} bundles;

/* Fills the part's targets, and makes room for what one bundle of them can give. False if there is
 * no memory. */
bool hpc_gather_targets(const search_job *job, const tower *own, fixed_part *part, bundles *found);

#endif
