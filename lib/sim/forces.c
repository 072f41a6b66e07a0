/* The setters of the pair force. Each lays its arguments out as the values of a kind of force. */
#include "core/sized.h"
#include "core/values.h"
#include "fixed/values.h"
#include "sim/sim.h"
#include "step/driver.h"

#include <inttypes.h>
#include <string.h>

/* For a force that has been finished, unless `status` is a failure. It takes the force over. */
static hpc_status commit(particle_sim *sim, const char *function, hpc_status status,
                         pair_force *next) {
    sim_run *run = &sim->run;
    status = comm_agree_on(run->comm, function, status, run->comm ? hpc_force_hash(next) : 0);
    if (status == HPC_OK && !hpc_same_force(next, &run->state.force))
        status = hpc_run_catch_up(run);
    if (status == HPC_OK)
        hpc_state_set_force(&run->state, next);
    hpc_force_free(next);
    return status;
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
    return commit(sim, __func__, make_from_options(__func__, &f, options), &f);
}

hpc_status particle_sim_set_soft_repulsion(particle_sim *sim, double cutoff, double min_distance) {
    ENTER(sim);
    pair_force f;
    return commit(sim, __func__,
                  make(__func__, &f, FORCE_SOFT, (double[]){cutoff, min_distance}, 2), &f);
}

hpc_status particle_sim_set_lennard_jones(particle_sim *sim, double epsilon, double sigma,
                                          double cutoff) {
    ENTER(sim);
    pair_force f;
    return commit(sim, __func__,
                  make(__func__, &f, FORCE_LENNARD_JONES, (double[]){epsilon, sigma, cutoff}, 3),
                  &f);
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
    return commit(sim, __func__, make_table(__func__, &f, first, cutoff, forces, count), &f);
}

hpc_status particle_sim_set_pair_callback(particle_sim *sim, double cutoff,
                                          hpc_pair_callback callback, void *user) {
    ENTER(sim);
    pair_force f = {0};
    const hpc_status status = callback ? make(__func__, &f, FORCE_CALLBACK, &cutoff, 1)
                                       : (hpc_status)BAD_ARGUMENT("%s: callback is NULL", __func__);
    f.ordered.callback = callback;
    f.ordered.user = user;
    return commit(sim, __func__, status, &f);
}

hpc_status particle_sim_set_gravity(particle_sim *sim, const hpc_gravity_options *options) {
    ENTER(sim);
    pair_force f = {0};
    gravity_law law = {0};
    hpc_status status = hpc_gravity_law(__func__, options, &law);
    if (status == HPC_OK)
        status = make(__func__, &f, FORCE_GRAVITY,
                      (double[]){law.g, law.softening, law.min_distance, law.precision}, 4);
    return commit(sim, __func__, status, &f);
}
