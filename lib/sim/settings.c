/* Each of these setters fills in a copy of the settings, which takes effect only once all ranks
 * have found it good and equal. */
#include "sim/settings.h"
#include "core/values.h"
#include "step/begin.h"

#include <string.h>

hpc_status hpc_sim_commit(particle_sim *sim, const char *function, hpc_status status,
                          const settings *next) {
    sim_run *run = &sim->run;
    if (status == HPC_OK)
        status = hpc_check_settings(function, run->state.store.dim, next);
    TRY(comm_agree_on(run->comm, function, status, run->comm ? hash_words(next, sizeof *next) : 0));
    if (same_words(next, &run->state.settings, sizeof *next))
        return HPC_OK;
    return hpc_run_set_settings(run, next);
}

hpc_status particle_sim_set_box(particle_sim *sim, const double *lo, const double *hi,
                                const hpc_boundary *boundary) {
    ENTER(sim);
    settings next = sim->run.state.settings;
    return hpc_sim_commit(sim, __func__,
                          hpc_put_box(__func__, sim->run.state.store.dim, lo, hi, boundary, &next),
                          &next);
}

hpc_status particle_sim_set_cell(particle_sim *sim, const double *origin, const double *vectors,
                                 const hpc_boundary *boundary) {
    ENTER(sim);
    const int dim = sim->run.state.store.dim;
    settings next = sim->run.state.settings;
    double edges[3][3] = {{0}};
    if (!origin || !vectors || !boundary)
        return hpc_sim_commit(sim, __func__,
                              BAD_ARGUMENT("%s: %s is NULL", __func__,
                                           !origin    ? "origin"
                                           : !vectors ? "vectors"
                                                      : "boundary"),
                              &next);
    for (int64_t k = 0; k < dim; k++)
        copy_row(edges[k], vectors + k * dim, dim);
    return hpc_sim_commit(
        sim, __func__,
        hpc_put_cell(__func__, dim, origin, (const double(*)[3])edges, boundary, &next), &next);
}

hpc_status particle_sim_get_cell(particle_sim *sim, double *origin, double *vectors) {
    ENTER(sim);
    const int dim = sim->run.state.store.dim;
    double corner[3], edges[3][3];
    TRY(comm_agree_on(sim->run.comm, __func__,
                      origin && vectors
                          ? HPC_OK
                          : BAD_ARGUMENT("%s: %s is NULL", __func__, origin ? "vectors" : "origin"),
                      0));
    hpc_get_cell(&sim->run.state.settings, corner, edges);
    for (int64_t k = 0; k < dim; k++) {
        origin[k] = corner[k];
        copy_row(vectors + k * dim, edges[k], dim);
    }
    return HPC_OK;
}

hpc_status particle_sim_set_integrator(particle_sim *sim, hpc_integrator integrator, double dt) {
    ENTER(sim);
    settings next = sim->run.state.settings;
    next.integrator = (int)integrator;
    next.dt = dt;
    return hpc_sim_commit(
        sim, __func__,
        dt != 0 ? HPC_OK : BAD_ARGUMENT("%s: dt is 0; it must be finite and not 0", __func__),
        &next);
}

hpc_status particle_sim_set_central_mass(particle_sim *sim, double gm) {
    ENTER(sim);
    settings next = sim->run.state.settings;
    next.gm = gm;
    return hpc_sim_commit(sim, __func__, HPC_OK, &next);
}

hpc_status particle_sim_set_flow(particle_sim *sim, const double *velocity) {
    ENTER(sim);
    settings next = sim->run.state.settings;
    if (velocity)
        copy_row(next.flow, velocity, sim->run.state.store.dim);
    return hpc_sim_commit(
        sim, __func__, velocity ? HPC_OK : BAD_ARGUMENT("%s: velocity is NULL", __func__), &next);
}

hpc_status particle_sim_set_tolerance(particle_sim *sim, double tolerance) {
    ENTER(sim);
    settings next = sim->run.state.settings;
    next.tolerance = tolerance;
    return hpc_sim_commit(sim, __func__, HPC_OK, &next);
}
