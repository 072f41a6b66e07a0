#include "ensembles/coupling.h"
#include "ensembles/barostat.h"
#include "ensembles/velocities.h"
#include "events/stepping.h"
#include "step/begin.h"
#include "step/device_copy.h"
#include "step/interrupt.h"

#include <math.h>

/* Twenty times in a relaxation time. The steps count from the start of the run, so that batches and
 * checkpoints change nothing. */
static int64_t interval_for(double time, double dt) {
    return time > 0 ? (int64_t)fmax(1, fmin(time / dt / 20 * (1 + 0x1p-40), 25)) : INT64_MAX;
}

hpc_status hpc_run_coupled(sim_run *run, int64_t steps) {
    const sim_state *s = &run->state;
    const double dt = s->settings.dt;
    const int64_t thermostat = interval_for(s->settings.relaxation_time, dt),
                  barostat = interval_for(s->settings.barostat.time, dt);
    while (steps > 0) {
        const int64_t batch = min64(steps, min64(thermostat - s->clock.steps % thermostat,
                                                 barostat - s->clock.steps % barostat));
        const bool needs_virial = (s->clock.steps + batch) % barostat == 0 && is_isotropic(s);
        run->next = needs_virial ? WILL_MEASURE : batch < steps ? WILL_NOT_MEASURE : MAY_MEASURE;
        const hpc_status status = hpc_run_with_events(run, batch);
        run->next = MAY_MEASURE;
        TRY(status);
        TRY(s->clock.steps % thermostat == 0 ? hpc_rescale_velocities(run, (double)thermostat * dt)
                                             : HPC_OK);
        TRY(hpc_run_recover(run, run->executor->ops->begin(run->executor)));
        TRY(s->clock.steps % barostat == 0 ? hpc_rescale_cell(run, barostat) : HPC_OK);
        TRY(s->clock.steps % barostat == 0 ? hpc_run_fit_terms(run, "particle_sim_step") : HPC_OK);
        steps -= batch;
        TRY(steps > 0 && run->interrupt ? hpc_poll_interrupt(run) : HPC_OK);
        TRY(steps > 0 ? hpc_run_recover(run, run->executor->ops->begin(run->executor)) : HPC_OK);
    }
    return HPC_OK;
}
