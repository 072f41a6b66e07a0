#include "state/settings.h"

#include "core/error.h"
#include "core/values.h"
#include "motion/integrator.h"

#include <inttypes.h>
#include <math.h>

static bool is_side(double lo, double hi) {
    return fabs(lo) <= LARGEST_COORDINATE && fabs(hi) <= LARGEST_COORDINATE && lo < hi;
}

static hpc_status check_axis(const char *function, int c, double lo, double hi, int64_t boundary) {
    if (boundary < HPC_OPEN || boundary > HPC_PERIODIC)
        return BAD_ARGUMENT("%s: boundary[%d] is %" PRId64 ", not an hpc_boundary", function, c,
                            boundary);
    if (is_side(lo, hi) || (boundary == HPC_OPEN && lo == 0 && hi == 0))
        return HPC_OK;
    return BAD_ARGUMENT("%s: lo[%d] is %g and hi[%d] is %g; they must be finite, with lo < hi",
                        function, c, lo, c, hi);
}

hpc_status hpc_put_box(const char *function, int dim, const double *lo, const double *hi,
                       const hpc_boundary *boundary, settings *s) {
    if (!lo || !hi || !boundary)
        return BAD_ARGUMENT("%s: %s is NULL", function, !lo ? "lo" : !hi ? "hi" : "boundary");
    for (int c = 0; c < dim; c++) {
        const bool unused =
            boundary[c] == HPC_OPEN && !is_side(lo[c], hi[c]) && !isnan(lo[c]) && !isnan(hi[c]);
        s->boundary[c] = (int)boundary[c];
        s->lo[c] = unused ? 0 : lo[c];
        s->hi[c] = unused ? 0 : hi[c];
        TRY(check_axis(function, c, s->lo[c], s->hi[c], s->boundary[c]));
    }
    return HPC_OK;
}

hpc_status hpc_check_settings(const char *function, int dim, const settings *s) {
    for (int c = 0; c < dim; c++)
        TRY(check_axis(function, c, s->lo[c], s->hi[c], s->boundary[c]));
    if (dim == 2 &&
        (s->boundary[2] != HPC_OPEN || s->lo[2] != 0 || s->hi[2] != 0 || s->flow[2] != 0))
        return BAD_ARGUMENT("%s: a plane has no third axis", function);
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
