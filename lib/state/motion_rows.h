/* The columns that the stages of a step use, in host or device memory. */
#ifndef HPC_STATE_MOTION_ROWS_H
#define HPC_STATE_MOTION_ROWS_H

#include "motion/rule.h"
#include "state/columns.h"

HPC_INLINE motion_rows motion_rows_of(double *const *columns) {
    const motion_rows rows = {columns[COLUMN_POSITION], columns[COLUMN_VELOCITY],
                              columns[COLUMN_MASS],     columns[COLUMN_EXTERNAL],
                              columns[COLUMN_DRAG],     columns[COLUMN_TERM_FORCE],
                              columns[COLUMN_HELD],     columns[COLUMN_WRAPS]};
    return rows;
}

#endif
