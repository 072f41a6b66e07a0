#include "core/values.h"

#include "core/error.h"

#include <float.h>
#include <inttypes.h>

typedef double two_doubles __attribute__((vector_size(16), aligned(8)));
typedef int64_t two_flags __attribute__((vector_size(16)));

int64_t hpc_first_outside(const double *values, int64_t count, double least, double most) {
    enum {
        BLOCK = 16
    };
    int64_t i = 0;
    for (; i + BLOCK <= count; i += BLOCK) {
        two_flags inside = {-1, -1};
        UNROLL
        for (int k = 0; k < BLOCK; k += 2) {
            two_doubles two = {values[i + k], values[i + k + 1]};
            inside &= (two_flags)(two >= least) & (two_flags)(two <= most);
        }
        if (!(inside[0] & inside[1]))
            break;
    }
    while (i < count && values[i] >= least && values[i] <= most)
        i++;
    return i;
}

hpc_status hpc_check_values(const char *function, const char *name, const double *values,
                            int64_t count, bool may_be_negative) {
    if (!values)
        return count == 0 ? HPC_OK : BAD_ARGUMENT("%s: %s is NULL", function, name);
    int64_t bad = hpc_first_outside(values, count, may_be_negative ? -DBL_MAX : 0, DBL_MAX);
    if (bad == count)
        return HPC_OK;
    return BAD_ARGUMENT("%s: %s[%" PRId64 "] is %g; it must be finite%s", function, name, bad,
                        values[bad], may_be_negative ? "" : " and not negative");
}

hpc_status hpc_check_not_negative(const char *function, const char *name, double value) {
    return value >= 0 && value <= DBL_MAX
               ? HPC_OK
               : BAD_ARGUMENT("%s: %s is %g; it must be finite, and 0 or more", function, name,
                              value);
}

hpc_status hpc_check_positive(const char *function, const char *name, double value) {
    return value > 0 && value <= DBL_MAX
               ? HPC_OK
               : BAD_ARGUMENT("%s: %s is %g; it must be finite and above 0", function, name, value);
}

hpc_status hpc_check_dim(const char *function, int dim) {
    return dim == 2 || dim == 3 ? HPC_OK
                                : BAD_ARGUMENT("%s: dim is %d; it must be 2 or 3", function, dim);
}
