/* Finding the pairs within the list radius, from particles that have been sorted into
 * grid columns. */
#ifndef HPC_NEIGHBOURS_SEARCH_H
#define HPC_NEIGHBOURS_SEARCH_H

#include "core/processor.h"
#include "neighbours/grid_columns.h"
#include "neighbours/list.h"

/* The periodic images that a list can refer to. */
typedef struct image_table {
    bool exists[SHIFTS];
    int32_t in_grid_units[SHIFTS][3];
} image_table;

typedef struct search_job {
    const search_grid *search_grid;
    const column_plan *plan;
    const sorted_particles *sorted; /* by pair_source */
    int64_t first_slot[SOURCES];
    double list_radius[MOST_SIZE_CLASSES][MOST_SIZE_CLASSES]; /* in grid units */
    int j_per_vector, j_per_record; /* of i-clusters; 0 lists every pair by itself */
    int64_t wrap_offset;
    exclusion_table exclusions;
    const uint32_t *number; /* by slot, if there are any */
    image_table images;
} search_job;

typedef struct search_kernel {
    /* Lists the pairs of the part's particles, and finds the slots that they touch. False if there
     * is no memory. */
    bool (*search)(const search_job *job, list_part *part);
} search_kernel;

DECLARE_PER_ISA(search_kernel, hpc_list_search);

#endif
