/* The interface between the library and its GPU plugin. It is private: both come from one build. */
#ifndef HPC_CUDA_PLUGIN_H
#define HPC_CUDA_PLUGIN_H

#include "core/exact_sum.h"
#include "gravity/frame.h"
#include "motion/rule.h"
#include "pairs/grid.h"
#include "pairs/law.h"

#define DEVICE_PLUGIN_FILE "libhpcsim-cuda.so"
#define DEVICE_PLUGIN_SYMBOL "hpcsim_cuda_plugin"

typedef enum device_force {
    DEVICE_NO_FORCE,
    DEVICE_SHORT_RANGE,
    DEVICE_GRAVITY
} device_force;

/* Pointers are to host memory, and rows are in the order of particle numbers. */
typedef struct device_model {
    int dim;
    int64_t count;
    device_force force;
    pair_law law;
    int64_t table_rows;
    grid cells;
    gravity_law gravity;
    gravity_frame frame;
    bodies massive;
    const uint32_t *massive_rows;
} device_model;

typedef enum device_column {
    DEVICE_POSITION,
    DEVICE_VELOCITY,
    DEVICE_MASS,
    DEVICE_EXTERNAL,
    DEVICE_RADIUS,
    DEVICE_DRAG,
    DEVICE_COLUMNS
} device_column;

typedef struct device_outcome {
    int64_t steps, half_collisions;
    int64_t blown; /* the particle that stopped the run, or -1 */
} device_outcome;

typedef struct device_run device_run;

typedef struct device_plugin {
    char version[32];
    /* Describes the last failure on this thread. */
    const char *(*message)(void);
    /* Names the device, or fails with HPC_ERROR_UNAVAILABLE. */
    hpc_status (*probe)(char *name, size_t size);
    /* Makes all the allocations of a run, reusing *run unless it is NULL. Columns must follow. */
    hpc_status (*open)(device_run **run, const device_model *model);
    void (*close)(device_run *run);
    /* NULL makes an optional column absent. */
    hpc_status (*upload)(device_run *run, device_column column, const double *rows);
    hpc_status (*download)(device_run *run, device_column column, double *rows);
    hpc_status (*step)(device_run *run, const motion_rule *rule, int64_t steps,
                       device_outcome *outcome);
    hpc_status (*accelerations)(device_run *run, const motion_rule *rule, double *rows);
    hpc_status (*total)(device_run *run, const motion_rule *rule, hpc_quantity quantity,
                        exact_sum *total);
} device_plugin;

#endif
