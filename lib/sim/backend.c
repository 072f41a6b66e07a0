#include "sim/backend.h"

#include "cuda/loader.h"
#include "ensembles/coupling.h"
#include "sim/self_check.h"
#include "sim/settings.h"
#include "step/begin.h"
#include "step/resolution.h"
#include "step/terms.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* Below these sizes a step is too short to repay its kernel launches. */
enum {
    FEWEST_PARTICLES_FOR_GPU = 50000,
    FEWEST_BODIES_FOR_GPU = 4096
};

static hpc_backend from_environment;

static void read_environment(void) {
    static const char *const names[] = {"auto", "serial", "openmp", "cuda"};
    const char *text = getenv("HPCSIM_BACKEND");
    for (int i = 0; text && i < HPC_COUNT_OF(names); i++)
        if (strcasecmp(text, names[i]) == 0)
            from_environment = (hpc_backend)i;
}

static hpc_backend requested(const particle_sim *sim) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    if (sim->run.state.settings.backend != HPC_BACKEND_AUTO)
        return (hpc_backend)sim->run.state.settings.backend;
    pthread_once(&once, read_environment);
    return from_environment;
}

int hpc_sim_threads(const particle_sim *sim) {
    /* Asking OpenMP costs as much as a step of a few bodies. */
    enum {
        ALWAYS_ALONE = 256
    };
    if (sim->run.state.total < ALWAYS_ALONE || requested(sim) == HPC_BACKEND_SERIAL)
        return 1;
    if (!sim->run.comm)
        return hpc_threads();
    return sim->run.comm->transport.threaded ? hpc_threads_shared(sim->run.comm->sharing) : 1;
}

int hpc_sim_copying_threads(const particle_sim *sim) {
    return copying_threads(&sim->run.state.store, 2) > 1 ? hpc_sim_threads(sim) : 1;
}

hpc_status hpc_require_gpu(const particle_sim *sim, const char *function) {
    const char *reason = hpc_gpu_cannot_serve(&sim->run);
    if (!reason && !hpc_plugin()->plugin)
        reason = hpc_plugin()->text;
    return reason ? FAIL(HPC_ERROR_UNAVAILABLE, "%s: %s", function, reason) : HPC_OK;
}

/* By peak rates. The device computes each pair from both ends, which the CPU does only for PORTABLE
 * gravity, and it must be somewhat ahead beyond that. */
static bool gpu_is_faster(const particle_sim *sim) {
    const pair_force *f = &sim->run.state.force;
    const int32_t precision =
        f->family == FAMILY_GRAVITY ? f->gravity.precision : HPC_PRECISION_DOUBLE;
    const device_facts *gpu = &hpc_plugin()->facts;
    const double cpu = hpc_sim_threads(sim) * hpc_processor_usual_rate();
    return precision == HPC_PRECISION_MIXED
               ? gpu->float_rate > 2.5 * 2 * cpu
               : gpu->double_rate > (precision == HPC_PRECISION_PORTABLE ? 1.25 : 2.5) * cpu;
}

static const char *reason_for_cpu(const particle_sim *sim) {
    const sim_state *s = &sim->run.state;
    const char *refusal = hpc_gpu_cannot_serve(&sim->run);
    if (refusal)
        return refusal;
    if (!sim->run.comm && !hpc_terms_suit_device(&sim->run, NULL))
        return "a term would need a copy of the particles in every step";
    if (s->settings.needs_accelerations)
        return "the acceleration callback would need a copy of the particles in every step";
    if (is_coupled(&s->settings))
        return "a barostat or a rescaling thermostat would need a copy of the particles every few "
               "steps";
    if (sim->run.comm)
        return "a distributed run uses GPUs only when it is told to";
    if (s->force.family == FAMILY_NONE ||
        s->total < (is_short_range(&s->force) ? FEWEST_PARTICLES_FOR_GPU : FEWEST_BODIES_FOR_GPU))
        return "the problem is too small for a GPU";
    if (sim->too_large_for_gpu)
        return "the problem is too large for the GPU's memory";
    if (hpc_plugin()->plugin && !gpu_is_faster(sim))
        return "the CPU's threads should be faster than this GPU, at this precision";
    return hpc_check_gpu(&sim->run).reason;
}

backend_choice hpc_sim_backend(const particle_sim *sim) {
    const hpc_backend asked = requested(sim);
    if (asked != HPC_BACKEND_AUTO)
        return (backend_choice){asked, false,
                                sim->run.state.settings.backend == asked
                                    ? "set by particle_sim_set_backend"
                                    : "set by HPCSIM_BACKEND"};
    const char *reason = reason_for_cpu(sim);
    if (reason)
        return (backend_choice){HPC_BACKEND_OPENMP, true, reason};
    return (backend_choice){HPC_BACKEND_CUDA, true,
                            "a GPU is present, and has passed its self-check"};
}

static hpc_status require_checked_gpu(const particle_sim *sim, const char *function) {
    TRY(hpc_require_gpu(sim, function));
    const gpu_verdict verdict = hpc_check_gpu(&sim->run);
    if (verdict.status == HPC_ERROR_DEVICE)
        return FAIL(verdict.status, "%s: %s: %s", function, verdict.reason, hpc_last_error());
    return verdict.reason ? FAIL(verdict.status, "%s: %s", function, verdict.reason) : HPC_OK;
}

static hpc_status begin_on_backend(particle_sim *sim, const char *function, hpc_status status,
                                   uint64_t arguments) {
    if (status != HPC_OK)
        return comm_agree_on(sim->run.comm, function, status, arguments);
    const backend_choice choice = hpc_sim_backend(sim);
    const int threads = hpc_sim_threads(sim);
    if (choice.backend == HPC_BACKEND_CUDA) {
        status = hpc_run_begin(&sim->run, function, require_checked_gpu(sim, function), arguments,
                               hpc_gpu_executor(&sim->gpu), threads);
        if (status != HPC_ERROR_MEMORY || !choice.automatic)
            return status;
        sim->too_large_for_gpu = true;
    }
    return hpc_run_begin(&sim->run, function, HPC_OK, arguments, &sim->cpu.base, threads);
}

hpc_status hpc_sim_begin(particle_sim *sim, const char *function, hpc_status status,
                         uint64_t arguments) {
    sim_state *s = &sim->run.state;
    TRY(begin_on_backend(sim, function, status, arguments));
    if (HPC_RARELY(s->stale & STALE_RESOLUTION) && has_coarse_contacts(s))
        TRY(hpc_check_resolution(&sim->run, function));
    s->stale &= ~(unsigned)STALE_RESOLUTION;
    return HPC_OK;
}

hpc_status hpc_sim_begin_on_host(particle_sim *sim, const char *function) {
    if (hpc_sim_backend(sim).backend != HPC_BACKEND_CUDA)
        return hpc_sim_begin(sim, function, HPC_OK, 0);
    return hpc_run_begin(&sim->run, function, HPC_OK, 0, &sim->cpu.base, hpc_sim_threads(sim));
}

hpc_status particle_sim_set_backend(particle_sim *sim, hpc_backend backend) {
    ENTER(sim);
    settings next = sim->run.state.settings;
    next.backend = (int)backend;
    return hpc_sim_commit(sim, __func__,
                          backend == HPC_BACKEND_CUDA ? hpc_require_gpu(sim, __func__) : HPC_OK,
                          &next);
}
