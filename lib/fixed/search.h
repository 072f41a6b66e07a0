/* Finding the pairs within reach, from sites that have been sorted into towers. */
#ifndef HPC_FIXED_SEARCH_H
#define HPC_FIXED_SEARCH_H

#include "core/processor.h"
#include "fixed/images.h"
#include "fixed/towers.h"

typedef struct search_job {
    const ruler *ruler;
    const tower_plan *plan;
    const sorted_sites *sorted; /* by site_source */
    int64_t first_site[SOURCES];
    double reach[3];             /* in marks, by the number of LARGE sites in a pair */
    const vector_kernel *groups; /* NULL lists every pair by itself */
    int64_t lap;
    image_table images;
} search_job;

typedef struct search_kernel {
    /* Lists the pairs of the part's sites, and finds its window. False if there is no memory. */
    bool (*search)(const search_job *job, fixed_part *part);
} search_kernel;

DECLARE_PER_ISA(search_kernel, hpc_fixed_search);

#endif
