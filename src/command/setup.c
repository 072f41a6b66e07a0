#include "command/setup.h"

#include "command/ensemble.h"
#include "command/files.h"
#include "command/forces.h"
#include "command/grains.h"
#include "command/molecules.h"
#include "command/planets.h"
#include "command/ranks.h"
#include "command/report.h"
#include "command/start.h"
#include "command/units.h"
#include "command/unpack.h"
#include "command/warnings.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static bool resume(const options *o, particle_sim **sim) {
    char held[32] = "";
    const bool is_dash = strcmp(o->resume, "-") == 0;
    if (!on_all_ranks(!is_dash || !is_first_rank() || hold_standard_input(held)) ||
        !succeeded(load_checkpoint(is_dash ? held : o->resume, sim)))
        return false;
    /* The range of spheres with radii is known once the forces are. */
    double virial = 0;
    if (info_of(*sim).cutoff == 0 && !succeeded(particle_sim_measure(*sim, HPC_VIRIAL, &virial)))
        return false;
    const double cutoff = info_of(*sim).cutoff;
    if (cutoff == 0)
        return complain("%s holds particles but no force; use --input", o->resume);
    return (bool)isinf(cutoff) == (o->command == NBODY) ||
           complain("%s is a run of another kind; resume it with hpcsim %s", o->resume,
                    isinf(cutoff) ? "nbody" : "particles");
}

static bool set_for_all(particle_sim *sim, hpc_field field, double value) {
    if (isnan(value))
        return true;
    const int64_t count = info_of(sim).count;
    double *values = calloc((size_t)count + 1, sizeof *values);
    for (int64_t i = 0; values && i < count; i++)
        values[i] = value;
    const bool set =
        (on_all_ranks(values != NULL) || complain("out of memory for the particles")) &&
        succeeded(particle_sim_set(sim, field, values, count));
    free(values);
    return set;
}

/* With --time, a whole number of steps must end there. */
static bool choose_steps(const options *o, particle_sim *sim, hpc_integrator integrator, double *dt,
                         int64_t *last_step) {
    enum {
        USUAL_MEETINGS = 100
    };
    const particle_sim_info info = info_of(sim);
    const double unit = units_of(o).time;
    double now = 0;
    *dt = given_or(o->dt, o->eam ? 0.001 / METAL_TIME : info.dt);
    *last_step = o->steps >= 0 ? o->steps : model_defaults_of((model_kind)o->model)->steps;
    if (isnan(o->time))
        return *last_step > info.steps || (*last_step == info.steps && o->steps >= 0) ||
               complain("%s is already at step %" PRId64
                        "; give a later step to stop at with --steps",
                        o->resume, info.steps);
    if (!succeeded(particle_sim_measure(sim, HPC_TIME, &now)))
        return false;
    const double span = o->time - now,
                 needed = o->steps >= 0 ? (double)o->steps
                          : is_adaptive((int)integrator) && isnan(o->dt) && !o->resume
                              ? (o->trails ? fmin(fmax(1e6 / (double)info.total, 1e3), 1e5)
                                           : USUAL_MEETINGS)
                              : fabs(span / *dt);
    const double steps = span == 0 ? 0 : ceil(needed * (1 - 1e-12));
    if ((o->resume || !isnan(o->dt)) && span * *dt < 0)
        return complain("the run is at time %g, and a dt of %g leads away from --time %g",
                        now * unit, *dt * unit, o->time * unit);
    if (span != 0 && !(steps >= 1 && steps <= 0x1p53))
        return complain("--time %g cannot be reached in %g steps", o->time * unit, steps);
    if (steps > 0 && fabs(span / steps / *dt - 1) > 1e-12)
        *dt = span / steps;
    *last_step = info.steps + (int64_t)steps;
    return true;
}

bool set_up(const options *o, particle_sim **made, int64_t *last_step) {
    if (!succeeded(hpc_set_threads((int)o->threads)) ||
        !(o->resume ? resume(o, made)
                    : start_particles(o, made) && set_force(o, *made, false) &&
                          set_bonded_forces(o, *made) && set_weight(o, *made)))
        return false;
    particle_sim *sim = *made;
    const particle_sim_info info = info_of(sim);
    const hpc_integrator integrator =
        (hpc_integrator)(o->integrator >= 0 ? o->integrator : info.integrator);
    double dt = 0;
    if (o->contact && o->input && isnan(o->dt))
        return complain("--contact needs --dt");
    if ((integrator == HPC_WISDOM_HOLMAN || integrator == HPC_SABA) &&
        (int32_t)integrator != info.integrator && isnan(o->dt) && (isnan(o->time) || o->steps < 0))
        return complain("this integrator needs --dt, such as a twentieth of the shortest period");
    if (!isnan(o->tolerance) && !is_adaptive((int)integrator))
        return complain("--tolerance needs --integrator hermite, or --time");
    return choose_steps(o, sim, integrator, &dt, last_step) &&
           succeeded(particle_sim_set_integrator(sim, integrator, dt)) &&
           (isnan(o->tolerance) || succeeded(particle_sim_set_tolerance(sim, o->tolerance))) &&
           (isnan(o->gm) || succeeded(particle_sim_set_central_mass(sim, o->gm))) &&
           (isnan(o->flow[0]) || succeeded(particle_sim_set_flow(sim, o->flow))) &&
           set_for_all(sim, HPC_RADIUS, o->radius) && set_for_all(sim, HPC_DRAG, o->drag) &&
           (o->backend < 0 || succeeded(particle_sim_set_backend(sim, (hpc_backend)o->backend))) &&
           (o->command != NBODY || set_planets(o, sim)) && set_ensemble(o, sim) &&
           succeeded(particle_sim_step(sim, 0)) &&
           (o->command != NBODY || warn_before_run(o, sim, *last_step));
}
