/* The interface between the library and its GPU plugin. It is private: both come from one build. */
#ifndef HPC_CUDA_PLUGIN_H
#define HPC_CUDA_PLUGIN_H

#include "fixed_point/scaled.h"
#include "gravity/frame.h"
#include "neighbours/cell_grid.h"
#include "neighbours/exclusions.h"
#include "state/columns.h"
#include "state/force.h"
#include "state/term_slots.h"
#include "step/device_term.h"
#include "step/executor.h"

#define DEVICE_PLUGIN_FILE "libhpcsim-cuda.so"
#define DEVICE_PLUGIN_SYMBOL "hpcsim_cuda_plugin"

/* Pointers are to host memory, and rows are those of the store. */
typedef struct device_model {
    int dim;
    int64_t count, ghosts;
    const int64_t *numbers;
    bool among_ranks; /* then the host has the list rebuilt, and brings in the ghosts */
    int rank_on_node;
    force_family family;

    pair_law law;
    fixed_law fixed;
    scaled_frame scaling;
    box space;
    grid cells; /* in a skewed cell, of the fractional coordinates */
    double cutoff, list_radius,
        neighbours; /* the last is a guess at the number within the list radius */
    exclusion_table exclusions;
    int64_t total;
    device_term terms[TERM_SLOTS]; /* empty if the host computes them */

    int64_t outgoing;
    const uint32_t *outgoing_rows; /* that are ghosts on other ranks */

    gravity_law gravity;
    gravity_frame frame;
    bodies massive;
    const uint32_t *source_of_row; /* its place among those, or NO_SOURCE */
} device_model;

#define NO_SOURCE UINT32_MAX

typedef struct device_facts {
    char name[256];
    double double_rate, float_rate; /* operations a second */
} device_facts;

typedef struct device_run device_run;

typedef struct device_plugin {
    char version[32];
    /* Describes the last failure on this thread. */
    const char *(*message)(void);
    /* Describes the device, or fails with HPC_ERROR_UNAVAILABLE. */
    hpc_status (*probe)(device_facts *facts);
    /* Makes the allocations of a run, reusing *run unless it is NULL. Columns must follow. */
    hpc_status (*open)(device_run **run, const device_model *model);
    void (*close)(device_run *run);
    /* NULL makes an optional column absent. */
    hpc_status (*upload)(device_run *run, column c, const double *rows);
    hpc_status (*download)(device_run *run, column c, double *rows);
    /* Among ranks: the positions of the outgoing rows, and those of the ghosts or of the massive
     * bodies. */
    hpc_status (*send_out)(device_run *run, double *positions);
    hpc_status (*take_in)(device_run *run, const double *positions);
    /* These are as in executor_ops. A sweep does not wait for the device, and a report
     * must follow. */
    hpc_status (*sweep)(device_run *run, const motion_rule *rule);
    hpc_status (*report)(device_run *run, sweep_report *report);
    hpc_status (*accelerations)(device_run *run, const motion_rule *rule, double *rows);
    hpc_status (*kinetic)(device_run *run, const motion_rule *rule, exact_sum *sum);
    hpc_status (*totals)(device_run *run, const motion_rule *rule, pair_output output,
                         int finer_bits, exact_sum *two);
} device_plugin;

#endif
