/* The setters of everything that is not per particle. Each fills in a copy of the settings, which
 * takes effect only once all ranks have found it good and equal. */
#include "core/values.h"
#include "sim/backend.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

static hpc_status agree_on(particle_sim *sim, const char *function, hpc_status status,
                           const settings *next) {
    TRY(comm_agree_on(sim->comm, function, status, sim->comm ? hash_words(next, sizeof *next) : 0));
    return hpc_sim_catch_up(sim);
}

static bool same_words(const void *one, const void *other, size_t bytes) {
    return memcmp(one, other, bytes) == 0;
}

/* For settings that leave the pair forces as they are. */
static hpc_status commit(particle_sim *sim, const char *function, hpc_status status,
                         const settings *next) {
    TRY(agree_on(sim, function, status, next));
    sim->settings = *next;
    return HPC_OK;
}

static hpc_status check_range(const char *function, const char *name, double value, double least) {
    if (value >= least && value <= LARGEST_COORDINATE)
        return HPC_OK;
    return BAD_ARGUMENT("%s: %s is %g; it must be from %g to %g", function, name, value, least,
                        LARGEST_COORDINATE);
}

static hpc_status check_length(const char *function, const char *name, double value) {
    return check_range(function, name, value, 1 / LARGEST_COORDINATE);
}

static hpc_status read_box(int dim, const double *lo, const double *hi,
                           const hpc_boundary *boundary, settings *next) {
    static const char function[] = "particle_sim_set_box";
    if (!lo || !hi || !boundary)
        return BAD_ARGUMENT("%s: %s is NULL", function, !lo ? "lo" : !hi ? "hi" : "boundary");
    for (int c = 0; c < dim; c++) {
        const bool open = boundary[c] == HPC_OPEN;
        if ((unsigned)boundary[c] > HPC_PERIODIC)
            return BAD_ARGUMENT("%s: boundary[%d] is %d, not an hpc_boundary", function, c,
                                (int)boundary[c]);
        const bool in_range =
            fabs(lo[c]) <= LARGEST_COORDINATE && fabs(hi[c]) <= LARGEST_COORDINATE;
        if (open ? isnan(lo[c]) || isnan(hi[c]) : !(in_range && lo[c] < hi[c]))
            return BAD_ARGUMENT(
                "%s: lo[%d] is %g and hi[%d] is %g; they must be finite, with lo < hi", function, c,
                lo[c], c, hi[c]);
        next->boundary[c] = boundary[c];
        next->lo[c] = in_range && lo[c] < hi[c] ? lo[c] : 0;
        next->hi[c] = in_range && lo[c] < hi[c] ? hi[c] : 0;
    }
    return HPC_OK;
}

hpc_status particle_sim_set_box(particle_sim *sim, const double *lo, const double *hi,
                                const hpc_boundary *boundary) {
    ENTER(sim);
    settings next = sim->settings;
    TRY(agree_on(sim, __func__, read_box(sim->store.dim, lo, hi, boundary, &next), &next));
    if (same_words(&next, &sim->settings, sizeof next))
        return HPC_OK;
    sim->settings = next;
    hpc_sim_follow_box(sim);
    return HPC_OK;
}

hpc_status particle_sim_set_integrator(particle_sim *sim, hpc_integrator integrator, double dt) {
    ENTER(sim);
    settings next = sim->settings;
    next.integrator = integrator;
    next.dt = dt;
    hpc_status status = HPC_OK;
    if ((unsigned)integrator > HPC_EXPLICIT_EULER)
        status =
            BAD_ARGUMENT("%s: integrator %d is not an hpc_integrator", __func__, (int)integrator);
    else if (!isfinite(dt) || dt == 0)
        status = BAD_ARGUMENT("%s: dt is %g; it must be finite and not 0", __func__, dt);
    const double old_dt = sim->settings.dt;
    TRY(commit(sim, __func__, status, &next));
    if (dt != old_dt) {
        sim->clock.base = clock_time(&sim->clock, old_dt);
        sim->clock.steps_at_base = sim->clock.steps;
    }
    return HPC_OK;
}

hpc_status particle_sim_set_backend(particle_sim *sim, hpc_backend backend) {
    ENTER(sim);
    settings next = sim->settings;
    next.backend = backend;
    hpc_status status = HPC_OK;
    if ((unsigned)backend > HPC_BACKEND_CUDA)
        status = BAD_ARGUMENT("%s: backend %d is not an hpc_backend", __func__, (int)backend);
    else if (backend == HPC_BACKEND_CUDA)
        status = hpc_backend_require_cuda(sim, __func__);
    return commit(sim, __func__, status, &next);
}

hpc_status particle_sim_set_central_mass(particle_sim *sim, double gm) {
    ENTER(sim);
    settings next = sim->settings;
    next.gm = gm;
    return commit(sim, __func__,
                  isfinite(gm) ? HPC_OK
                               : BAD_ARGUMENT("%s: gm is %g; it must be finite", __func__, gm),
                  &next);
}

hpc_status particle_sim_set_flow(particle_sim *sim, const double *velocity) {
    ENTER(sim);
    settings next = sim->settings;
    hpc_status status = hpc_check_values(__func__, "velocity", velocity, sim->store.dim, true);
    if (status == HPC_OK)
        copy_row(next.flow, velocity, sim->store.dim);
    return commit(sim, __func__, status, &next);
}

static hpc_status commit_force(particle_sim *sim, const char *function, hpc_status status,
                               force_choice force, pair_law law) {
    settings next = sim->settings;
    next.force = force;
    TRY(agree_on(sim, function, status, &next));
    const bool same_range =
        is_short_range(&next) && is_short_range(&sim->settings) && law.cutoff == sim->law.cutoff;
    if (same_range) {
        sim->checked &= law.kind != LAW_CALLBACK || law.callback;
        sim->forces_known &=
            law.kind != LAW_CALLBACK && same_words(&next, &sim->settings, sizeof next);
        sim->device.unsent |= UNSENT_MODEL;
    } else {
        hpc_sim_unsettle(sim);
    }
    sim->settings = next;
    sim->law = law;
    return HPC_OK;
}

hpc_status particle_sim_set_soft_repulsion(particle_sim *sim, double cutoff, double min_distance) {
    ENTER(sim);
    hpc_status status = check_length(__func__, "cutoff", cutoff);
    if (status == HPC_OK && !(min_distance >= 0 && min_distance <= cutoff))
        status = BAD_ARGUMENT("%s: min_distance is %g; it must be from 0 to the cutoff", __func__,
                              min_distance);
    return commit_force(sim, __func__, status,
                        (force_choice){.kind = LAW_SOFT, .parameter = {cutoff, min_distance}},
                        hpc_soft_law(cutoff, min_distance));
}

hpc_status particle_sim_set_lennard_jones(particle_sim *sim, double epsilon, double sigma,
                                          double cutoff) {
    ENTER(sim);
    hpc_status status = check_range(__func__, "epsilon", epsilon, 0);
    status = status == HPC_OK ? check_length(__func__, "sigma", sigma) : status;
    status = status == HPC_OK ? check_length(__func__, "cutoff", cutoff) : status;
    return commit_force(
        sim, __func__, status,
        (force_choice){.kind = LAW_LENNARD_JONES, .parameter = {epsilon, sigma, cutoff}},
        hpc_lennard_jones_law(epsilon, sigma, cutoff));
}

static hpc_status check_table(const char *function, double first, double cutoff,
                              const double *forces, int64_t count) {
    TRY(check_length(function, "cutoff", cutoff));
    if (!(first >= 0 && first < cutoff))
        return BAD_ARGUMENT("%s: first is %g; it must be from 0 to below the cutoff", function,
                            first);
    if (count < 2 || count > LONGEST_TABLE)
        return BAD_ARGUMENT("%s: count is %" PRId64 "; it must be from 2 to %d", function, count,
                            LONGEST_TABLE);
    return hpc_check_values(function, "forces", forces, count, true);
}

hpc_status particle_sim_set_pair_table(particle_sim *sim, double first, double cutoff,
                                       const double *forces, int64_t count) {
    ENTER(sim);
    force_choice force = {.kind = LAW_TABLE, .detail = count, .parameter = {first, cutoff}};
    pair_law law = {0};
    buffer table = {0};
    hpc_status status = check_table(__func__, first, cutoff, forces, count);
    if (status == HPC_OK && !hpc_buffer_reserve(&table, count * (TABLE_ROW + 1), sizeof(double)))
        status = OUT_OF_MEMORY("the table of forces");
    if (status == HPC_OK) {
        law = hpc_table_law(first, cutoff, forces, count, table.data);
        memcpy((double *)table.data + count * TABLE_ROW, forces, (size_t)count * sizeof *forces);
        force.table_hash = hash_words(forces, (size_t)count * sizeof *forces);
    }
    status = commit_force(sim, __func__, status, force, law);
    hpc_buffer_free(status == HPC_OK ? &sim->table : &table);
    if (status == HPC_OK)
        sim->table = table;
    return status;
}

hpc_status hpc_sim_set_callback(particle_sim *sim, hpc_status status, double cutoff,
                                hpc_pair_callback callback, void *user) {
    static const char function[] = "particle_sim_set_pair_callback";
    return commit_force(sim, function,
                        status == HPC_OK ? check_length(function, "cutoff", cutoff) : status,
                        (force_choice){.kind = LAW_CALLBACK, .parameter = {cutoff}},
                        hpc_callback_law(cutoff, callback, user));
}

hpc_status particle_sim_set_pair_callback(particle_sim *sim, double cutoff,
                                          hpc_pair_callback callback, void *user) {
    ENTER(sim);
    return hpc_sim_set_callback(sim,
                                callback ? HPC_OK : BAD_ARGUMENT("%s: callback is NULL", __func__),
                                cutoff, callback, user);
}

hpc_status particle_sim_set_gravity(particle_sim *sim, const hpc_gravity_options *options) {
    ENTER(sim);
    gravity_law law = {0};
    hpc_status status = hpc_gravity_law(__func__, options, &law);
    force_choice force = {
        FORCE_GRAVITY, law.precision, {law.g, law.softening, law.min_distance}, 0};
    TRY(commit_force(sim, __func__, status, force, (pair_law){0}));
    sim->gravity_law = law;
    return HPC_OK;
}
