/* Preparing a system: velocities, strain and the minimiser. */
#include "accelerations/kicks.h"
#include "core/values.h"
#include "ensembles/deform.h"
#include "ensembles/minimise.h"
#include "ensembles/velocities.h"
#include "sim/backend.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

hpc_status particle_sim_draw_velocities(particle_sim *sim, double temperature, uint64_t seed) {
    ENTER(sim);
    TRY(comm_agree_on(sim->run.comm, __func__,
                      hpc_check_not_negative(__func__, "temperature", temperature),
                      scramble(seed) + bits_of(temperature)));
    return hpc_draw_velocities(&sim->run, __func__, temperature, seed);
}

hpc_status particle_sim_remove_drift(particle_sim *sim) {
    ENTER(sim);
    TRY(comm_agree_on(sim->run.comm, __func__, HPC_OK, 0));
    return hpc_remove_drift(&sim->run, __func__);
}

hpc_status particle_sim_deform(particle_sim *sim, const double *vectors) {
    ENTER(sim);
    const int64_t dim = sim->run.state.store.dim;
    double edges[3][3] = {{0}};
    for (int64_t k = 0; vectors && k < dim; k++)
        copy_row(edges[k], vectors + k * dim, dim);
    TRY(comm_agree_on(sim->run.comm, __func__,
                      hpc_check_values(__func__, "vectors", vectors, dim * dim, true),
                      hash_words(edges, sizeof edges)));
    return hpc_deform(&sim->run, __func__, (const double(*)[3])edges, false);
}

hpc_status particle_sim_minimise(particle_sim *sim, double force_tolerance, int64_t max_evaluations,
                                 int64_t *evaluations) {
    ENTER(sim);
    int64_t count = 0;
    TRY(hpc_sim_begin(sim, __func__,
                      max_evaluations > 0
                          ? hpc_check_not_negative(__func__, "force_tolerance", force_tolerance)
                          : BAD_ARGUMENT("%s: max_evaluations is %" PRId64 "; it must be 1 or more",
                                         __func__, max_evaluations),
                      scramble((uint64_t)max_evaluations) + bits_of(force_tolerance)));
    if (has_accelerations(&sim->run.state.settings))
        return BAD_ARGUMENT(
            "%s: the minimiser serves neither an acceleration callback nor a primary", __func__);
    const hpc_status status =
        hpc_minimise(&sim->run, __func__, force_tolerance, max_evaluations, &count);
    if (evaluations)
        *evaluations = count;
    return status;
}
