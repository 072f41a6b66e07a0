/* particle_sim_step and particle_sim_measure, on whichever back end is in use. */
#include "sim/backend.h"
#include "sim/cpu.h"
#include "sim/device.h"

#include <inttypes.h>
#include <math.h>

hpc_status hpc_sim_catch_up(particle_sim *sim) {
    if (sim->device.ahead)
        TRY(hpc_device_download(sim));
    return sim->kick_pending ? hpc_cpu_finish_step(sim) : HPC_OK;
}

hpc_status hpc_sim_get_ready(particle_sim *sim, const char *function, bool *on_device) {
    const backend_choice choice = hpc_sim_backend(sim);
    *on_device = choice.backend == HPC_BACKEND_CUDA;
    TRY(comm_agree(sim->comm, *on_device ? hpc_backend_require_cuda(sim, function) : HPC_OK));
    if (!*on_device || sim->kick_pending)
        TRY(hpc_sim_catch_up(sim));
    TRY(hpc_sim_check(sim, function));
    hpc_status status = *on_device ? hpc_device_upload(sim) : HPC_OK;
    if (status != HPC_ERROR_MEMORY || !choice.automatic)
        return status;
    hpc_device_release(sim);
    sim->device.too_large = true;
    *on_device = false;
    return HPC_OK;
}

hpc_status particle_sim_step(particle_sim *sim, int64_t steps) {
    ENTER(sim);
    hpc_status status = HPC_OK;
    if (steps < 0)
        status = BAD_ARGUMENT("%s: steps is %" PRId64 "; it must be 0 or more", __func__, steps);
    else if (sim->settings.dt == 0)
        status =
            BAD_ARGUMENT("%s: no time step dt is set; call particle_sim_set_integrator", __func__);
    TRY(comm_agree_on(sim->comm, __func__, status, (uint64_t)steps));
    bool on_device = false;
    TRY(hpc_sim_get_ready(sim, __func__, &on_device));
    if (steps == 0)
        return HPC_OK;
    return on_device ? hpc_device_step(sim, steps) : hpc_cpu_step(sim, steps);
}

static hpc_status add_up(particle_sim *sim, const char *function, hpc_quantity quantity,
                         double *value) {
    static const char *const names[] = {"kinetic energy", "potential energy", "virial"};
    bool on_device = sim->device.ahead;
    if (quantity != HPC_KINETIC_ENERGY)
        TRY(hpc_sim_get_ready(sim, function, &on_device));
    else if (!on_device)
        TRY(hpc_sim_catch_up(sim));
    exact_sum total = {{0}};
    TRY(on_device ? hpc_device_total(sim, quantity, &total) : hpc_cpu_total(sim, quantity, &total));
    TRY(hpc_comm_sum(sim->comm, total.limb, EXACT_LIMBS));
    const double sum = hpc_exact_value(&total);
    if (!isfinite(sum))
        return FAIL(HPC_ERROR_NUMERIC, "%s: the %s is not finite after step %" PRId64, function,
                    names[quantity], sim->clock.steps);
    *value = sum;
    return HPC_OK;
}

hpc_status particle_sim_measure(particle_sim *sim, hpc_quantity quantity, double *value) {
    ENTER(sim);
    hpc_status status = HPC_OK;
    if ((unsigned)quantity > HPC_COLLISIONS)
        status = BAD_ARGUMENT("%s: quantity %d is not an hpc_quantity", __func__, (int)quantity);
    else if (!value)
        status = BAD_ARGUMENT("%s: value is NULL", __func__);
    TRY(comm_agree_on(sim->comm, __func__, status, (uint64_t)quantity));
    if (quantity == HPC_TIME) {
        *value = clock_time(&sim->clock, sim->settings.dt);
    } else if (quantity == HPC_COLLISIONS) {
        int64_t halves = sim->clock.half_collisions;
        TRY(hpc_comm_sum(sim->comm, &halves, 1));
        *value = 0.5 * (double)halves;
    } else {
        return add_up(sim, __func__, quantity, value);
    }
    return HPC_OK;
}
