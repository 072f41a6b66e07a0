/* The settings of a short-range force, as the kernels take them. */
#ifndef HPC_ORDERED_LAW_H
#define HPC_ORDERED_LAW_H

#include "space/space.h"
#include "space/spline.h"

typedef enum law_kind {
    LAW_SOFT = 1,
    LAW_LENNARD_JONES = 2,
    LAW_TABLE = 3,
    LAW_CALLBACK = 4
} law_kind;

typedef struct pair_law {
    law_kind kind;
    double cutoff;
    double range2; /* the largest r^2 that has a force */
    double min_distance2;
    double sigma2, attraction, repulsion, four_epsilon;
    double first, spacing, per_spacing, intervals;
    const double *table;
    hpc_pair_callback callback;
    void *user;
} pair_law;

pair_law hpc_soft_law(double cutoff, double min_distance);
pair_law hpc_lennard_jones_law(double epsilon, double sigma, double cutoff);
pair_law hpc_callback_law(double cutoff, hpc_pair_callback callback, void *user);

/* Fills `table`, which has room for count rows and must outlive the law. */
pair_law hpc_table_law(double first, double cutoff, const double *forces, int64_t count,
                       double *table);

#endif
