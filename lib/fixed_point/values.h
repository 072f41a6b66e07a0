/* The flat values that define a pair force, which checkpoints hold too. */
#ifndef HPC_FIXED_POINT_VALUES_H
#define HPC_FIXED_POINT_VALUES_H

#include "fixed_point/law.h"

/* Checks all of the options but the contents of their arrays, and counts the values. */
hpc_status hpc_fixed_count_values(const char *function, const hpc_pair_options *options,
                                  int64_t *count);

/* Into that many zeros. */
void hpc_fixed_write_values(const hpc_pair_options *options, double *values);

/* Names the first entry that is wrong. There are at least LEADING_VALUES. */
hpc_status hpc_fixed_check_values(const char *function, const double *values, int64_t count);

#endif
