/* The setters of forces. One of a pair force lays its arguments out as the values of a kind of
 * force. */
#include "caller/caller.h"
#include "core/sized.h"
#include "core/values.h"
#include "fixed_point/values.h"
#include "sim/settings.h"
#include "sim/sim.h"
#include "step/all_bodies.h"
#include "step/driver.h"
#include "step/edit.h"
#include "step/population.h"

#include <inttypes.h>
#include <string.h>

hpc_status hpc_sim_commit_force(particle_sim *sim, const char *function, hpc_status status,
                                pair_force *next) {
    sim_run *run = &sim->run;
    const bool drops_radii = run->state.force.fixed.uses_radii && !next->fixed.uses_radii;
    status = comm_agree_on(run->comm, function, status, run->comm ? hpc_force_hash(next) : 0);
    if (status == HPC_OK && !hpc_same_force(next, &run->state.force))
        status = hpc_run_catch_up(run);
    if (status == HPC_OK)
        hpc_state_set_force(&run->state, next);
    hpc_force_free(next);
    return status == HPC_OK && drops_radii ? hpc_run_drop_unused_columns(run) : status;
}

static hpc_status make(const char *function, pair_force *f, force_kind kind, const double *values,
                       int64_t count) {
    TRY(hpc_force_begin(f, kind, count, values, count));
    return hpc_force_finish(function, f);
}

static hpc_status make_from_options(const char *function, pair_force *f,
                                    const hpc_pair_options *given) {
    hpc_pair_options options = HPC_PAIR_OPTIONS_INIT;
    int64_t count = 0;

    TRY(hpc_copy_sized(function, "options", given, &options, sizeof options, sizeof options));
    TRY(hpc_fixed_count_values(function, &options, &count));
    TRY(hpc_force_begin(f, FORCE_BY_OPTIONS, count, NULL, 0));
    hpc_fixed_write_values(&options, f->values);
    return hpc_force_finish(function, f);
}

hpc_status particle_sim_set_pair_force(particle_sim *sim, const hpc_pair_options *options) {
    ENTER(sim);
    pair_force f = {0};
    return hpc_sim_commit_force(sim, __func__, make_from_options(__func__, &f, options), &f);
}

hpc_status particle_sim_set_soft_repulsion(particle_sim *sim, double cutoff, double min_distance) {
    ENTER(sim);
    pair_force f;
    return hpc_sim_commit_force(
        sim, __func__, make(__func__, &f, FORCE_SOFT, (double[]){cutoff, min_distance}, 2), &f);
}

hpc_status particle_sim_set_lennard_jones(particle_sim *sim, double epsilon, double sigma,
                                          double cutoff) {
    ENTER(sim);
    pair_force f;
    return hpc_sim_commit_force(
        sim, __func__,
        make(__func__, &f, FORCE_LENNARD_JONES, (double[]){epsilon, sigma, cutoff}, 3), &f);
}

static hpc_status make_table(const char *function, pair_force *f, double first, double cutoff,
                             const double *forces, int64_t count) {
    if (count < 2 || count > LONGEST_TABLE)
        return BAD_ARGUMENT("%s: count is %" PRId64 "; it must be from 2 to %d", function, count,
                            LONGEST_TABLE);
    if (!forces)
        return BAD_ARGUMENT("%s: forces is NULL", function);
    TRY(hpc_force_begin(f, FORCE_TABLE, 2 + count, (double[]){first, cutoff}, 2));
    memcpy(f->values + 2, forces, (size_t)count * sizeof *forces);
    return hpc_force_finish(function, f);
}

hpc_status particle_sim_set_pair_table(particle_sim *sim, double first, double cutoff,
                                       const double *forces, int64_t count) {
    ENTER(sim);
    pair_force f = {0};
    return hpc_sim_commit_force(sim, __func__,
                                make_table(__func__, &f, first, cutoff, forces, count), &f);
}

hpc_status particle_sim_set_pair_callback(particle_sim *sim, double cutoff,
                                          hpc_pair_callback callback, void *user) {
    ENTER(sim);
    pair_force f = {0};
    const hpc_status status = callback ? make(__func__, &f, FORCE_CALLBACK, &cutoff, 1)
                                       : BAD_ARGUMENT("%s: callback is NULL", __func__);
    f.ordered.callback = callback;
    f.ordered.user = user;
    return hpc_sim_commit_force(sim, __func__, status, &f);
}

/* A table of orbital elements gives no G, so its velocities wait for one. */
static hpc_status fit_velocities_to_gravity(sim_run *run) {
    sim_state *s = &run->state;
    const double g = s->force.gravity.g;
    if (s->g_of_elements == 0 || s->g_of_elements == g || !(g > 0) || s->clock.steps > 0 ||
        s->partway.done != 0)
        return HPC_OK;
    double *v = NULL;
    TRY(hpc_gather_column(run, COLUMN_VELOCITY, &v));
    v += s->first * s->store.dim;
    for (int64_t k = 0; k < s->brought * s->store.dim; k++)
        v[k] *= sqrt(g / s->g_of_elements);
    TRY(hpc_run_set_column(run, COLUMN_VELOCITY, v, 1));
    s->g_of_elements = g;
    return HPC_OK;
}

hpc_status particle_sim_set_gravity(particle_sim *sim, const hpc_gravity_options *options) {
    ENTER(sim);
    pair_force f = {0};
    gravity_law law = {0};
    hpc_status status = hpc_gravity_law(__func__, options, &law);
    if (status == HPC_OK)
        status = make(__func__, &f, FORCE_GRAVITY,
                      (double[]){law.g, law.softening, law.min_distance, law.precision}, 4);
    TRY(hpc_sim_commit_force(sim, __func__, status, &f));
    return fit_velocities_to_gravity(&sim->run);
}

hpc_status particle_sim_set_force_callback(particle_sim *sim, hpc_force_callback callback,
                                           void *user) {
    ENTER(sim);
    return hpc_set_callback(&sim->run, __func__, GIVES_FORCES,
                            (host_function){.force = callback, .user = user});
}

hpc_status particle_sim_set_potential_callback(particle_sim *sim, hpc_potential_callback callback,
                                               void *user) {
    ENTER(sim);
    return hpc_set_callback(&sim->run, __func__, GIVES_POTENTIAL,
                            (host_function){.potential = callback, .user = user});
}
