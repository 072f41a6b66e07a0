/* The memory of the CPU's executor, and what it asks of each family of forces. */
#ifndef HPC_CPU_CPU_H
#define HPC_CPU_CPU_H

#include "fixed_point/engine.h"
#include "gravity/solver.h"

#include "motion/move.h"
#include "motion/outliers.h"
#include "ordered/engine.h"
#include "step/run.h"

typedef struct gravity_memory {
    gravity_solver solver;
    buffer x, mass, radius; /* of all bodies, where the store has not got them */
    buffer partial, received;
    int threads;
    int64_t half_collisions; /* in the present state */
} gravity_memory;

/* All zero but `base` is empty. */
typedef struct cpu_executor {
    executor base;
    const struct cpu_method *method;
    buffer forces;  /* pair accelerations; also the spare rows for rearranging the store */
    buffer reports; /* one for each thread */
    sweep_report report;
    outliers outliers;
    bool has_head_start, energy_was_measured;

    int parts; /* the threads that share the list */
    pair_engine ordered;
    fixed_engine fixed;
    gravity_memory gravity;

} cpu_executor;

/* The first four are optional, and are as in executor_ops. */
typedef struct cpu_method {
    hpc_status (*begin)(cpu_executor *cpu);
    bool (*sort)(cpu_executor *cpu, double list_radius);
    bool (*list)(cpu_executor *cpu, double list_radius, int64_t *listed);
    void (*head_start)(cpu_executor *cpu, bool keeps_forces);
    /* Gives each particle's sums to the sink as they are finished, while they are in cache. Without
     * a sink it leaves them in `rows`, which it may use in any case. */
    hpc_status (*pass)(cpu_executor *cpu, pair_output output, double *rows, row_sink *sink,
                       void *context);
    bool takes_sink;
    /* Optional: adds up an output other than accelerations, in place of `pass`. */
    void (*totals)(cpu_executor *cpu, pair_output output, int finer_bits, exact_sum *two);
    /* With `totals`: what `pass` would leave in `rows`. */
    void (*shares)(cpu_executor *cpu, pair_output output, int finer_bits, double *rows);

    /* Optional: takes note of rows that have just moved. Returns the square of the furthest that
     * one is from where the list saw it. */
    double (*follow)(cpu_executor *cpu, int64_t first, int64_t count);
    /* Optional, and as in executor_ops. */
    void (*follow_strain)(cpu_executor *cpu, const box *old, const strain *s);
} cpu_method;

extern const cpu_method hpc_ordered_method, hpc_fixed_method, hpc_list_method, hpc_gravity_method;

/* Gives each rank an equal share of the particles, in the order of their numbers. */
hpc_status hpc_order_by_number(cpu_executor *cpu);

#endif
