/* Checks on arrays that callers pass in. */
#ifndef HPC_CORE_VALUES_H
#define HPC_CORE_VALUES_H

#include "core/base.h"

#include <hpcsim.h>

/* The first value that is NaN or outside [least, most], or `count` if there is none. */
int64_t hpc_first_outside(const double *values, int64_t count, double least, double most);

/* Refuses NULL, unless count is 0, and names the first value that is not finite or not allowed. */
hpc_status hpc_check_values(const char *function, const char *name, const double *values,
                            int64_t count, bool may_be_negative);

/* Both also refuse a value that is not finite. */
hpc_status hpc_check_not_negative(const char *function, const char *name, double value);
hpc_status hpc_check_positive(const char *function, const char *name, double value);

hpc_status hpc_check_dim(const char *function, int dim);

HPC_INLINE bool same_words(const void *one, const void *other, size_t bytes) {
    return __builtin_memcmp(one, other, bytes) == 0;
}

#endif
