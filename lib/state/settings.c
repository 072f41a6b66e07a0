#include "state/settings.h"

#include "core/error.h"
#include "core/values.h"
#include "motion/integrator.h"
#include "state/box_settings.h"

#include <inttypes.h>
#include <math.h>

hpc_status hpc_check_settings(const char *function, int dim, const settings *s) {
    TRY(hpc_check_box(function, dim, s));
    if (!hpc_integrator_numbered(s->integrator))
        return BAD_ARGUMENT("%s: integrator %" PRId64 " is not an hpc_integrator", function,
                            s->integrator);
    if (!isfinite(s->dt))
        return BAD_ARGUMENT("%s: dt is %g; it must be finite and not 0", function, s->dt);
    if (!isfinite(s->gm))
        return BAD_ARGUMENT("%s: gm is %g; it must be finite", function, s->gm);
    if (!(s->tolerance > 0 && isfinite(s->tolerance)))
        return BAD_ARGUMENT("%s: tolerance is %g; it must be finite and above 0", function,
                            s->tolerance);
    if (!(s->temperature >= 0 && isfinite(s->temperature)))
        return BAD_ARGUMENT("%s: temperature is %g; it must be finite, and 0 or more", function,
                            s->temperature);
    if (!(s->friction >= 0 && isfinite(s->friction)))
        return BAD_ARGUMENT("%s: friction is %g; it must be finite, and 0 or more", function,
                            s->friction);
    if (s->backend < HPC_BACKEND_AUTO || s->backend > HPC_BACKEND_CUDA)
        return BAD_ARGUMENT("%s: backend %" PRId64 " is not an hpc_backend", function, s->backend);
    return hpc_check_values(function, "velocity", s->flow, dim, true);
}
