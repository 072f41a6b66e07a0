/* The memory of the CPU's executor, and what it asks of each family of forces. */
#ifndef HPC_CPU_CPU_H
#define HPC_CPU_CPU_H

#include "fixed/engine.h"
#include "gravity/solver.h"
#include "hermite/orbits.h"
#include "motion/move.h"
#include "motion/runaways.h"
#include "pairs/engine.h"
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
    runaways runaways;
    bool has_head_start, energy_was_measured;

    int parts; /* the threads that share the list */
    pair_engine ordered;
    fixed_engine fixed;
    gravity_memory gravity;
    orbits orbits;
} cpu_executor;

/* The first four are optional, and are as in executor_ops. */
typedef struct cpu_method {
    hpc_status (*begin)(cpu_executor *cpu);
    bool (*sort)(cpu_executor *cpu, double reach);
    bool (*list)(cpu_executor *cpu, double reach, int64_t *listed);
    void (*head_start)(cpu_executor *cpu, bool keeps_forces);
    /* Gives each particle's sums to the sink as they are finished, while they are in cache. Without
     * a sink it leaves them in `rows`, which it may use in any case. */
    hpc_status (*pass)(cpu_executor *cpu, pair_output output, double *rows, row_sink *sink,
                       void *context);
    bool takes_sink;
    /* Optional: adds up an output other than accelerations, in place of `pass`. */
    void (*totals)(cpu_executor *cpu, pair_output output, exact_sum *two);
    /* Optional: takes note of rows that have just moved. Returns the square of the furthest that
     * one is from where the list saw it. */
    double (*follow)(cpu_executor *cpu, int64_t first, int64_t count);
} cpu_method;

extern const cpu_method hpc_ordered_method, hpc_fixed_method, hpc_gravity_method;

/* Gives each rank an equal share of the particles, in the order of their numbers. */
hpc_status hpc_order_by_number(cpu_executor *cpu);

/* As `advance` in executor_ops. */
hpc_status hpc_advance_orbits(executor *e, int64_t steps, int64_t *taken);

#endif
