/* A runaway is one of a few particles that are much faster than the rest, and far from all others.
 * It has no neighbours to lose, so its moves are kept out of the strides that wear a list out. */
#ifndef HPC_MOTION_RUNAWAYS_H
#define HPC_MOTION_RUNAWAYS_H

#include "motion/move.h"

enum {
    MOST_RUNAWAYS = 32
};

/* In ascending order of rows. All zero is empty. */
typedef struct runaways {
    int count;
    struct runaway {
        int64_t row;
        double clearance; /* to the nearest other particle, when the list was built */
        double travel;    /* since then */
    } of[MOST_RUNAWAYS];
} runaways;

/* For a new list. `stride` is the longest move in a typical step of the last one. */
void hpc_find_runaways(runaways *found, int dim, const box *b, const motion_rows *rows,
                       int64_t count, double dt, double stride, double reach);

/* As the kernel's `move`, but the report has the strides of the others alone. */
void hpc_move_with_runaways(runaways *all, const move_kernels *kernels, const move_job *job,
                            int64_t first, int64_t count, const double *pair, move_report *report);

/* Whether none can have come within the cutoff of anything, given how far the others have moved. */
bool hpc_runaways_are_clear(const runaways *all, double travel, double cutoff);

#endif
