/* Stepping and measuring. */
#include "events/stepping.h"
#include "ensembles/coupling.h"
#include "sim/backend.h"
#include "sim/registry.h"
#include "state/fit.h"
#include "step/begin.h"
#include "step/driver.h"
#include "step/measure.h"

#include <inttypes.h>

static hpc_status check_steps(const sim_run *run, const char *function, const whole_scheme *whole,
                              int64_t steps) {
    if (steps < 0)
        return BAD_ARGUMENT("%s: steps is %" PRId64 "; it must be 0 or more", function, steps);
    TRY(hpc_check_events(run, whole, function));
    return hpc_check_stepping(function, &run->state);
}

hpc_status particle_sim_step(particle_sim *sim, int64_t steps) {
    ENTER(sim);
    sim_run *run = &sim->run;
    const whole_scheme *whole = hpc_whole_scheme_numbered(run->state.integrator->number);
    TRY(hpc_sim_begin(sim, __func__, check_steps(run, __func__, whole, steps), (uint64_t)steps));
    TRY(hpc_run_use_scheme(run, whole));
    return (is_coupled(&run->state.settings) ? hpc_run_coupled : hpc_run_with_events)(run, steps);
}

/* What was done of a step counts as a short one. */
static hpc_status short_step(particle_sim *sim, double span) {
    sim_run *run = &sim->run;
    const settings usual = run->state.settings;
    settings next = usual;
    next.dt = span;
    TRY(hpc_run_set_settings(run, &next));
    const hpc_status status = particle_sim_step(sim, 1);
    next = run->state.settings, next.dt = usual.dt;
    TRY(hpc_run_set_settings(run, &next));
    return status;
}

hpc_status particle_sim_run_to(particle_sim *sim, double time) {
    ENTER(sim);
    sim_state *s = &sim->run.state;
    const double dt = s->settings.dt, now = time_after(s, 0),
                 rounding = 0x1p-50 * fmax(fabs(time), fabs(now)),
                 steps = floor((time - now + s->partway.done +
                                copysign(fmin(rounding, 0.25 * fabs(dt)), dt)) /
                               dt);
    hpc_status status = hpc_check_stepping(__func__, s);
    if (status == HPC_OK && !(isfinite(time) && steps < 0x1p55 &&
                              ((time - now) * dt >= 0 || fabs(time - now) <= rounding)))
        status = BAD_ARGUMENT("%s: time is %.17g, which steps of %g cannot reach from %.17g",
                              __func__, time, dt, now);
    TRY(comm_agree_on(sim->run.comm, __func__, status, bits_of(time)));
    TRY(particle_sim_step(sim, (int64_t)fmax(steps, 0)));
    const double rest = time - time_after(s, 0);
    TRY(fabs(rest) > rounding && rest * dt > 0 ? short_step(sim, rest) : HPC_OK);
    if (time_after(s, 0) != time) {
        TRY(hpc_run_catch_up(&sim->run));
        s->partway = (part_of_step){0};
        s->clock.base = time, s->clock.steps_at_base = s->clock.steps;
    }
    return HPC_OK;
}

hpc_status particle_sim_set_interrupt_callback(particle_sim *sim, hpc_interrupt_callback callback,
                                               void *user) {
    ENTER(sim);
    TRY(comm_agree_on(sim->run.comm, __func__, HPC_OK, callback != NULL));
    sim->run.interrupt = callback;
    sim->run.interrupt_user = user;
    return HPC_OK;
}

hpc_status particle_sim_measure(particle_sim *sim, hpc_quantity quantity, double *value) {
    ENTER(sim);
    hpc_status status = HPC_OK;
    if ((unsigned)quantity > HPC_PRESSURE)
        status = BAD_ARGUMENT("%s: quantity %d is not an hpc_quantity", __func__, (int)quantity);
    else if (!value)
        status = BAD_ARGUMENT("%s: value is NULL", __func__);
    TRY(comm_agree_on(sim->run.comm, __func__, status, (uint64_t)quantity));
    if (hpc_quantity_needs_forces(quantity))
        TRY(hpc_sim_begin(sim, __func__, HPC_OK, 0));
    return hpc_run_measure(&sim->run, __func__, quantity, hpc_sim_copying_threads(sim), value);
}

hpc_status particle_sim_measure_term(particle_sim *sim, hpc_term term, double *energy,
                                     double *virial) {
    ENTER(sim);
    int64_t wants_virial = virial != NULL;
    TRY(hpc_sim_begin(sim, __func__,
                      (unsigned)term < MEASURED_TERMS
                          ? HPC_OK
                          : BAD_ARGUMENT("%s: term %d is not an hpc_term", __func__, (int)term),
                      (uint64_t)term));
    TRY(hpc_comm_agree_max(sim->run.comm, HPC_OK, &wants_virial, 1));
    return hpc_run_measure_term(&sim->run, __func__, term, wants_virial, energy, virial);
}

hpc_status particle_sim_pressure_tensor(particle_sim *sim, double *tensor) {
    ENTER(sim);
    TRY(comm_agree_on(sim->run.comm, __func__,
                      tensor ? HPC_OK : BAD_ARGUMENT("%s: tensor is NULL", __func__), 0));
    TRY(hpc_sim_begin(sim, __func__, HPC_OK, 0));
    return hpc_run_pressure_tensor(&sim->run, __func__, tensor);
}
