/* A fast outlier is one of a few particles that are much faster than the rest, and far from all
 * others. It has no neighbours to lose, so its moves are kept out of the displacements that wear a
 * list out. */
#ifndef HPC_MOTION_OUTLIERS_H
#define HPC_MOTION_OUTLIERS_H

#include "motion/move.h"

enum {
    MOST_OUTLIERS = 32
};

/* In ascending order of rows. All zero is empty. */
typedef struct outliers {
    int count;
    struct outlier {
        int64_t row;
        double clearance;   /* to the nearest other particle, when the list was built */
        double since_build; /* since then */
    } of[MOST_OUTLIERS];
} outliers;

/* For a new list. `displacement` is the longest move in a typical step of the last one. */
void hpc_find_outliers(outliers *found, int dim, const box *b, const motion_rows *rows,
                       int64_t count, double dt, double displacement, double list_radius);

/* As the kernel's `move`, but the report has the displacements of the others alone. */
void hpc_move_with_outliers(outliers *all, const move_kernels *kernels, const move_job *job,
                            int64_t first, int64_t count, const double *pair, move_report *report);

/* Whether none can have come within the cutoff of anything, given how far the others have moved. */
bool hpc_outliers_are_clear(const outliers *all, double since_build, double cutoff);

#endif
