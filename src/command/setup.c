#include "command/setup.h"

#include "command/files.h"
#include "command/ranks.h"
#include "command/report.h"
#include "command/warnings.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

static double given_or(double given, double otherwise) {
    return isnan(given) ? otherwise : given;
}

static bool build_model(const options *o, particle_sim **sim) {
    const model_kind kind = (model_kind)o->model;
    model m = model_outline(kind, o->count >= 0 ? o->count : model_defaults_of(kind)->count);
    if (!model_populate(&m, o->seed >= 0 ? (uint32_t)o->seed : 1))
        return complain("out of memory for the particles");
    const bool built = succeeded(model_start(&m, 0, m.count, sim));
    model_free(&m);
    return built;
}

static hpc_status set_lennard_jones(const options *o, particle_sim *sim, double cutoff) {
    const double epsilon = given_or(o->epsilon, 1), sigma = given_or(o->sigma, 1);
    /* The pair options would take a cutoff of 0 for no force at all. */
    if (o->precision == PRECISION_ORDERED || cutoff == 0)
        return particle_sim_set_lennard_jones(sim, epsilon, sigma, cutoff);
    hpc_pair_options pairs = HPC_PAIR_OPTIONS_INIT;
    pairs.precision = o->precision >= 0 ? o->precision : HPC_PRECISION_DOUBLE;
    pairs.epsilon = &epsilon, pairs.sigma = &sigma, pairs.cutoff = &cutoff;
    return particle_sim_set_pair_force(sim, &pairs);
}

static hpc_status set_force(const options *o, particle_sim *sim) {
    const double cutoff =
        given_or(o->cutoff, o->model == MELT ? MELT_CUTOFF * given_or(o->sigma, 1) : GAS_CUTOFF);
    if (o->model == SOFT_GAS)
        return particle_sim_set_soft_repulsion(sim, cutoff,
                                               isnan(o->cutoff) ? GAS_MIN_DISTANCE : cutoff / 100);
    if (o->model == MELT)
        return set_lennard_jones(o, sim, cutoff);
    hpc_gravity_options gravity = HPC_GRAVITY_OPTIONS_INIT;
    gravity.precision = o->precision >= 0 ? o->precision : HPC_PRECISION_DOUBLE;
    gravity.g = given_or(o->g, model_defaults_of((model_kind)o->model)->g);
    gravity.softening = given_or(o->softening, 0);
    gravity.min_distance = given_or(o->min_distance, 0);
    return particle_sim_set_gravity(sim, &gravity);
}

/* The first rank brings all the particles, and tells the others the box. */
static bool start_afresh(const options *o, particle_sim **sim) {
    if (!on_all_ranks(!is_first_rank() || (o->input ? read_input(o, sim) : build_model(o, sim))))
        return false;
    particle_sim_info info = is_first_rank() ? info_of(*sim) : (particle_sim_info){0};
    share_from_first_rank(&info, sizeof info);
    if (info.steps > 0)
        return complain("%s is the checkpoint of a run; use --resume", o->input);
    const hpc_boundary boundary[] = {(hpc_boundary)info.boundary[0], (hpc_boundary)info.boundary[1],
                                     (hpc_boundary)info.boundary[2]};
    const bool ready = (is_first_rank() || succeeded(particle_sim_create(info.dim, 0, sim))) &&
                       succeeded(particle_sim_set_box(*sim, info.lo, info.hi, boundary)) &&
                       succeeded(model_configure(*sim, (model_kind)o->model)) &&
                       succeeded(set_force(o, *sim));
    return on_all_ranks(ready) && succeeded(distribute(*sim));
}

static bool resume(const options *o, particle_sim **sim) {
    if (!succeeded(load_checkpoint(o->resume, sim)))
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
    double now = 0;
    *dt = given_or(o->dt, info.dt);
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
                          : integrator == HPC_HERMITE && isnan(o->dt) && !o->resume
                              ? USUAL_MEETINGS
                              : fabs(span / *dt);
    const double steps = span == 0 ? 0 : ceil(needed * (1 - 1e-12));
    if ((o->resume || !isnan(o->dt)) && span * *dt < 0)
        return complain("the run is at time %g, and a dt of %g leads away from --time %g", now, *dt,
                        o->time);
    if (span != 0 && !(steps >= 1 && steps <= 0x1p53))
        return complain("--time %g cannot be reached in %g steps", o->time, steps);
    if (steps > 0 && fabs(span / steps / *dt - 1) > 1e-12)
        *dt = span / steps;
    *last_step = info.steps + (int64_t)steps;
    return true;
}

bool set_up(const options *o, particle_sim **made, int64_t *last_step) {
    if (!succeeded(hpc_set_threads((int)o->threads)) ||
        !(o->resume ? resume(o, made) : start_afresh(o, made)))
        return false;
    particle_sim *sim = *made;
    const particle_sim_info info = info_of(sim);
    const hpc_integrator integrator =
        (hpc_integrator)(o->integrator >= 0 ? o->integrator : info.integrator);
    double dt = 0;
    if (!isnan(o->tolerance) && integrator != HPC_HERMITE)
        return complain("--tolerance needs --integrator hermite, or --time");
    return choose_steps(o, sim, integrator, &dt, last_step) &&
           succeeded(particle_sim_set_integrator(sim, integrator, dt)) &&
           (isnan(o->tolerance) || succeeded(particle_sim_set_tolerance(sim, o->tolerance))) &&
           (isnan(o->gm) || succeeded(particle_sim_set_central_mass(sim, o->gm))) &&
           (isnan(o->flow[0]) || succeeded(particle_sim_set_flow(sim, o->flow))) &&
           set_for_all(sim, HPC_RADIUS, o->radius) && set_for_all(sim, HPC_DRAG, o->drag) &&
           (o->backend < 0 || succeeded(particle_sim_set_backend(sim, (hpc_backend)o->backend))) &&
           succeeded(particle_sim_step(sim, 0)) &&
           (o->command != NBODY || warn_before_run(o, sim, *last_step));
}
