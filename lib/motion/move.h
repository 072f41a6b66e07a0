/* The stages of a step on the CPU. */
#ifndef HPC_MOTION_MOVE_H
#define HPC_MOTION_MOVE_H

#include "core/processor.h"
#include "motion/rule.h"

/* One for each thread. */
typedef struct move_report {
    _Alignas(CACHE_LINE) double displacement2; /* the square of the longest move */
    double since_build2; /* for those who follow the particles from where a list saw them */
    int64_t blown;       /* the lowest number that blew up, or INT64_MAX */
} move_report;

/* A row's wraps, as they were before a sweep changed them. */
typedef struct wrap_record {
    int64_t sweep;
    double wraps[3];
} wrap_record;

typedef struct move_job {
    const motion_rule *rule;
    motion_rows rows;
    const int64_t *id;
    wrap_record *log; /* by row, or NULL */
    int64_t sweep;
} move_job;

/* Both take rows [first, first + count), where `first` begins a ROW_GROUP. `pair` has their pair
 * accelerations, or is NULL. */
typedef struct move_kernels {
    void (*move)(const move_job *job, int64_t first, int64_t count, const double *pair,
                 move_report *report);
    void (*accelerations)(const move_job *job, int64_t first, int64_t count, const double *pair,
                          double *out);
} move_kernels;

DECLARE_PER_ISA(move_kernels, hpc_move_kernels);

#endif
