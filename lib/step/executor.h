/* What the driver asks of the hardware. An executor never advances the clock.
 */
#ifndef HPC_STEP_EXECUTOR_H
#define HPC_STEP_EXECUTOR_H

#include "core/exact_sum.h"
#include "motion/rule.h"
#include "space/strain.h"
#include "space/sums.h"

/* Of the sweeps since the last report. */
typedef struct sweep_report {
    int64_t steps; /* the sweeps that moved; none does after one that blew up */
    int64_t blown; /* the lowest number of a particle that blew up, or INT64_MAX */
    int64_t half_collisions;
    double displacement; /* the longest move */
    double since_build;  /* the furthest from where the list saw it; infinite if unknown */
} sweep_report;

/* Each executor's own struct begins with this. Members marked optional may be NULL. */
typedef struct executor executor;
typedef struct executor_ops {
    /* The driver waits for a report only this often. */
    int64_t sweeps_per_report;

    /* Takes in what is stale, once in each public call. */
    hpc_status (*begin)(executor *e);

    /* Optional: without them an executor finds neighbours by itself. The first may rearrange the
     * store. The driver then fetches the ghosts, and the second lists the pairs within the list
     * radius and counts the neighbours listed. Both are false if there is no memory. */
    bool (*sort)(executor *e, double list_radius);
    bool (*list)(executor *e, double list_radius, int64_t *listed);

    /* Optional: makes the list follow a strain that has led from the old box to the present one.
     * False if it cannot. */
    bool (*follow_strain)(executor *e, const box *old, const strain *s);
    /* Optional: the part of the next sweep that needs no ghosts, while they are in transit. */
    void (*head_start)(executor *e, bool moves);

    /* Finds the pair forces if they are stale, and applies the stages of the rule. */
    hpc_status (*sweep)(executor *e, const motion_rule *rule);
    hpc_status (*report)(executor *e, sweep_report *report);

    /* Optional: up to `steps` sweeps in one go, where it has a fast path for them. Returns how
     * many. */
    int64_t (*run_ahead)(executor *e, const motion_rule *rule, int64_t steps);

    /* One row for each row of the store, with every force. */
    hpc_status (*accelerations)(executor *e, const motion_rule *rule, double *rows);

    /* Adds this rank's share. A fixed-point sum makes its quantum finer by so many bits. */
    hpc_status (*totals)(executor *e, const motion_rule *rule, pair_output output, int finer_bits,
                         exact_sum *two);

    /* Only on the host. For each row, its share of the two numbers of an output, without m v v. */
    hpc_status (*shares)(executor *e, const motion_rule *rule, pair_output output, int finer_bits,
                         double *rows);

    /* Only for one that steps a copy. The first brings the store up to date, wholly or not
     * at all. */
    hpc_status (*fetch)(executor *e);
    hpc_status (*kinetic)(executor *e, const motion_rule *rule, exact_sum *sum);

    /* Frees its memory. It may be used again. */
    void (*release)(executor *e);
} executor_ops;

struct executor {
    const executor_ops *ops;
    struct sim_run *run;
};

#endif
