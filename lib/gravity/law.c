#include "gravity/law.h"

#include "core/error.h"

#include <math.h>
#include <string.h>

/* A larger size is taken for a struct that was never initialised. */
enum {
    LARGEST_OPTIONS_SIZE = 4096
};

static hpc_status check_length(const char *function, const char *name, double value) {
    if (value >= 0 && value <= LARGEST_COORDINATE)
        return HPC_OK;
    return BAD_ARGUMENT("%s: options->%s is %g; it must be from 0 to %g", function, name, value,
                        LARGEST_COORDINATE);
}

/* Fields that the caller lacks keep their defaults. Fields that we lack must be zero. */
static hpc_status copy_options(const char *function, const hpc_gravity_options *given,
                               hpc_gravity_options *known) {
    const uint32_t size = given->size;
    if (size < offsetof(hpc_gravity_options, g) || size % 8 != 0 || size > LARGEST_OPTIONS_SIZE)
        return BAD_ARGUMENT("%s: options->size is %u; start from HPC_GRAVITY_OPTIONS_INIT",
                            function, size);
    for (size_t at = sizeof *known; at < size; at++)
        if (((const unsigned char *)given)[at] != 0)
            return FAIL(HPC_ERROR_UNAVAILABLE,
                        "%s: options->size is %u, and byte %zu sets an option of a later release",
                        function, size, at);
    memcpy(known, given, size < sizeof *known ? size : sizeof *known);
    return HPC_OK;
}

hpc_status hpc_gravity_law(const char *function, const hpc_gravity_options *options,
                           gravity_law *law) {
    hpc_gravity_options o = HPC_GRAVITY_OPTIONS_INIT;
    if (options)
        TRY(copy_options(function, options, &o));
    if (o.precision < HPC_PRECISION_DOUBLE || o.precision > HPC_PRECISION_MIXED)
        return BAD_ARGUMENT("%s: options->precision %d is not an hpc_precision", function,
                            o.precision);
    if (!isfinite(o.g))
        return BAD_ARGUMENT("%s: options->g is %g; it must be finite", function, o.g);
    TRY(check_length(function, "softening", o.softening));
    TRY(check_length(function, "min_distance", o.min_distance));
    *law = (gravity_law){o.precision, o.g, o.softening, o.min_distance};
    return HPC_OK;
}
