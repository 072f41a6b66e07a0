/* Many steps of a few gravitating bodies. Their time goes on latency and bookkeeping, so they stay
 * in one loop, laid out by axis. The bits are those of the general path. */
#ifndef HPC_MOTION_FEW_BODIES_H
#define HPC_MOTION_FEW_BODIES_H

#include "gravity/law.h"
#include "motion/move.h"

enum {
    FEW_BODIES = 32
};

HPC_INLINE bool suits_few_bodies(const gravity_law *law, const bodies *all) {
    return all->count <= FEW_BODIES && !all->radius && law->min_distance == 0 && !law->needs_care;
}

typedef struct few_body_kernel {
    /* Repeats a sweep that has a plain form. Returns the steps taken: it stops before one that
     * meets a boundary or blows up. */
    int64_t (*run)(const move_job *job, const gravity_law *law, const bodies *all, int64_t steps);
} few_body_kernel;

DECLARE_PER_ISA(few_body_kernel, hpc_few_bodies);

#endif
