#include "state/contact_law.h"
#include "core/error.h"
#include "core/values.h"
#include "space/space.h"

#include <inttypes.h>
#include <math.h>

hpc_status hpc_check_contact_values(const char *function, const double *values, int64_t count) {
    static const char *const names[] = {"normal_stiffness", "tangential_stiffness",
                                        "normal_damping", "tangential_damping", "friction"};
    const wall_plane *walls = (const wall_plane *)(values + CONTACT_VALUES);
    if (values[0] != HPC_LAW_HARMONIC && values[0] != HPC_LAW_HERTZ)
        return BAD_ARGUMENT("%s: law is %g; it must be HPC_LAW_HARMONIC or HPC_LAW_HERTZ", function,
                            values[0]);
    for (int k = 0; k < HPC_COUNT_OF(names); k++)
        if (!(values[1 + k] >= (k == 0 ? 1e-100 : 0) && values[1 + k] <= 1e100))
            return BAD_ARGUMENT("%s: %s is %g; it must be from %s to 1e100", function, names[k],
                                values[1 + k], k == 0 ? "1e-100" : "0");
    if ((count - CONTACT_VALUES) % WALL_VALUES != 0)
        return BAD_ARGUMENT("%s: the walls have the wrong length", function);
    for (int64_t k = 0; k < (count - CONTACT_VALUES) / WALL_VALUES; k++) {
        if (hpc_first_outside(walls[k].point, 3, -LARGEST_COORDINATE, LARGEST_COORDINATE) < 3)
            return BAD_ARGUMENT("%s: the point of wall %" PRId64 " is not finite and within range",
                                function, k);
        if (!(fabs(dot3(walls[k].normal, walls[k].normal) - 1) < 1e-12))
            return BAD_ARGUMENT("%s: the normal of wall %" PRId64 " must be finite and not 0",
                                function, k);
    }
    return HPC_OK;
}
