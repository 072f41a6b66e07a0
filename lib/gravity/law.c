#include "gravity/law.h"

#include "core/error.h"
#include "core/sized.h"

#include <math.h>

static hpc_status check_length(const char *function, const char *name, double value) {
    if (value >= 0 && value <= LARGEST_COORDINATE)
        return HPC_OK;
    return BAD_ARGUMENT("%s: options->%s is %g; it must be from 0 to %g", function, name, value,
                        LARGEST_COORDINATE);
}

hpc_status hpc_gravity_law(const char *function, const hpc_gravity_options *options,
                           gravity_law *law) {
    hpc_gravity_options o = HPC_GRAVITY_OPTIONS_INIT;
    if (options)
        TRY(hpc_copy_sized(function, "options", options, &o, offsetof(hpc_gravity_options, g),
                           sizeof o));
    if (o.precision < HPC_PRECISION_DOUBLE || o.precision > HPC_PRECISION_MIXED)
        return BAD_ARGUMENT("%s: options->precision %d is not an hpc_precision", function,
                            o.precision);
    if (!isfinite(o.g))
        return BAD_ARGUMENT("%s: options->g is %g; it must be finite", function, o.g);
    TRY(check_length(function, "softening", o.softening));
    TRY(check_length(function, "min_distance", o.min_distance));
    *law = (gravity_law){o.precision, o.g, o.softening, o.min_distance, false, OUTPUT_ENERGY};
    return HPC_OK;
}
