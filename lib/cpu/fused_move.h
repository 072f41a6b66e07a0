/* All that a plain step does to a particle between two passes over the pairs, in one loop: from its
 * sums of force to its next scaled position. The bits are those of the separate passes. */
#ifndef HPC_CPU_FUSED_MOVE_H
#define HPC_CPU_FUSED_MOVE_H

#include "fixed_point/engine.h"
#include "motion/move.h"
#include "motion/plain.h"

HPC_INLINE bool suits_fused_move(const move_job *job) {
    const plain_form form = plain_form_of(job->rule);
    return form.kicks > 0 && form.drifts_last && job->rule->dim == 3 && !job->rows.mass &&
           !job->rule->bounds.skewed;
}

typedef struct fused_kernel {
    /* Takes whole ROW_GROUPs from `first` on, and stops before one that meets a boundary. Returns
     * the rows that it has moved. NULL where vectors are too short. */
    int64_t (*move)(const move_job *job, const fixed_engine *e, int64_t *sums, int64_t first,
                    int64_t count, move_report *report);
} fused_kernel;

DECLARE_PER_ISA(fused_kernel, hpc_fused_move);

#endif
