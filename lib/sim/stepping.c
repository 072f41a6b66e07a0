/* Stepping and measuring. */
#include "cpu/pair_search.h"
#include "sim/backend.h"
#include "state/fit.h"
#include "step/driver.h"
#include "step/measure.h"

#include <inttypes.h>

hpc_status particle_sim_step(particle_sim *sim, int64_t steps) {
    ENTER(sim);
    hpc_status status = HPC_OK;
    if (steps < 0)
        status = BAD_ARGUMENT("%s: steps is %" PRId64 "; it must be 0 or more", __func__, steps);
    else
        status = hpc_check_stepping(__func__, &sim->run.state);
    TRY(hpc_sim_begin(sim, __func__, status, (uint64_t)steps));
    return steps > 0 ? hpc_run_steps(&sim->run, steps) : HPC_OK;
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

hpc_status particle_sim_pressure_tensor(particle_sim *sim, double *tensor) {
    ENTER(sim);
    TRY(comm_agree_on(sim->run.comm, __func__,
                      tensor ? HPC_OK : BAD_ARGUMENT("%s: tensor is NULL", __func__), 0));
    TRY(hpc_sim_begin(sim, __func__, HPC_OK, 0));
    return hpc_run_pressure_tensor(&sim->run, __func__, tensor);
}

hpc_status particle_sim_list_pairs(particle_sim *sim, double distance, int64_t capacity,
                                   int64_t *pairs, double *distances, int64_t *count) {
    ENTER(sim);
    hpc_status status = HPC_OK;
    if (!(distance >= 0))
        status = BAD_ARGUMENT("%s: distance is %g; it must be 0 or more", __func__, distance);
    else if (capacity < 0)
        status =
            BAD_ARGUMENT("%s: capacity is %" PRId64 "; it must be 0 or more", __func__, capacity);
    else if (!count)
        status = BAD_ARGUMENT("%s: count is NULL", __func__);
    TRY(comm_agree_on(sim->run.comm, __func__, status, bits_of(distance)));
    TRY(hpc_run_catch_up(&sim->run));
    return hpc_search_pairs(&sim->run,
                            &(pair_request){distance, pairs || distances ? capacity : 0, pairs,
                                            distances, hpc_sim_threads(sim)},
                            count);
}
