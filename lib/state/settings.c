#include "state/settings.h"

#include "core/error.h"
#include "core/values.h"
#include "motion/integrator.h"
#include "state/box_settings.h"

#include <inttypes.h>
#include <math.h>

static hpc_status check_barostat(const char *function, int dim, const barostat_settings *b) {
    if (same_words(b, &(barostat_settings){0}, sizeof *b))
        return HPC_OK;
    if (b->axes < 1 || b->axes >= 1 << dim)
        return BAD_ARGUMENT("%s: axes is %" PRId64 "; it must have a bit for some of the %d edges",
                            function, b->axes, dim);
    if (b->coupled != 0 && b->coupled != 1)
        return BAD_ARGUMENT("%s: coupled is %" PRId64 "; it must be 0 or 1", function, b->coupled);
    TRY(hpc_check_positive(function, "compressibility", b->compressibility));
    TRY(hpc_check_positive(function, "time", b->time));
    return hpc_check_values(function, "pressure", b->pressure, 3, true);
}

static hpc_status check_primary(const char *function, const primary_settings *p) {
    TRY(hpc_check_not_negative(function, "light_speed", p->light_speed));
    if (!isfinite(p->j2 * p->radius * p->radius) || p->radius < 0 || (p->j2 != 0 && p->radius == 0))
        return BAD_ARGUMENT(
            "%s: j2 is %g and radius is %g; both must be finite, and j2 needs a radius above 0",
            function, p->j2, p->radius);
    return HPC_OK;
}

static hpc_status check_events(const char *function, const event_rules *rules) {
    for (int kind = HPC_EVENT_CONTACT; kind <= HPC_EVENT_ESCAPE; kind++) {
        const event_rule r = rules->of[kind - 1];
        if (r.action < HPC_ACTION_NONE || r.action > HPC_ACTION_REMOVE)
            return BAD_ARGUMENT("%s: action %" PRId64 " is not an hpc_action", function, r.action);
        if (r.action == HPC_ACTION_MERGE && kind == HPC_EVENT_ESCAPE)
            return BAD_ARGUMENT("%s: a body that escapes has nothing to merge with", function);
        if (r.action && kind != HPC_EVENT_CONTACT ? !(r.distance > 0 && isfinite(r.distance))
                                                  : r.distance != 0)
            return BAD_ARGUMENT("%s: distance is %g; it must be finite and above 0", function,
                                r.distance);
    }
    return HPC_OK;
}

hpc_status hpc_check_settings(const char *function, int dim, const settings *s) {
    TRY(hpc_check_box(function, dim, s));
    if (!hpc_integrator_numbered(s->integrator))
        return BAD_ARGUMENT("%s: integrator %" PRId64 " is not an hpc_integrator", function,
                            s->integrator);
    if (!isfinite(s->dt))
        return BAD_ARGUMENT("%s: dt is %g; it must be finite and not 0", function, s->dt);
    if (!isfinite(s->gm))
        return BAD_ARGUMENT("%s: gm is %g; it must be finite", function, s->gm);
    TRY(hpc_check_positive(function, "tolerance", s->tolerance));
    TRY(hpc_check_not_negative(function, "temperature", s->temperature));
    TRY(hpc_check_not_negative(function, "friction", s->friction));
    TRY(hpc_check_not_negative(function, "time", s->relaxation_time));
    TRY(hpc_check_not_negative(function, "friction", s->pair_friction));
    if (s->pair_friction > 0 &&
        !(s->pair_cutoff >= 1 / LARGEST_COORDINATE && s->pair_cutoff <= LARGEST_COORDINATE))
        return BAD_ARGUMENT("%s: cutoff is %g; it must be from 1e-100 to 1e100", function,
                            s->pair_cutoff);
    if ((s->friction > 0) + (s->relaxation_time > 0) + (s->pair_friction > 0) > 1)
        return BAD_ARGUMENT("%s: there are two thermostats", function);
    TRY(check_barostat(function, dim, &s->barostat));
    TRY(check_primary(function, &s->primary));
    TRY(check_events(function, &s->events));
    if (s->backend < HPC_BACKEND_AUTO || s->backend > HPC_BACKEND_CUDA)
        return BAD_ARGUMENT("%s: backend %" PRId64 " is not an hpc_backend", function, s->backend);
    return hpc_check_values(function, "velocity", s->flow, dim, true);
}
