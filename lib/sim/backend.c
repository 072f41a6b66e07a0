#include "sim/backend.h"

#include "sim/loader.h"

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
    if (sim->settings.backend != HPC_BACKEND_AUTO)
        return (hpc_backend)sim->settings.backend;
    pthread_once(&once, read_environment);
    return from_environment;
}

int hpc_sim_threads(const particle_sim *sim) {
    /* Asking OpenMP costs as much as a step of a few bodies. */
    enum {
        ALWAYS_ALONE = 256
    };
    if (sim->total < ALWAYS_ALONE || requested(sim) == HPC_BACKEND_SERIAL)
        return 1;
    if (!sim->comm)
        return hpc_threads();
    return sim->comm->transport.threaded ? hpc_threads_shared(sim->comm->sharing) : 1;
}

static const char *unsupported(const particle_sim *sim) {
    if (sim->comm)
        return "the CUDA back end cannot serve a distributed run";
    return sim->settings.force.kind == LAW_CALLBACK
               ? "the CUDA back end cannot call a host callback; use a pair table"
               : NULL;
}

hpc_status hpc_backend_require_cuda(const particle_sim *sim, const char *function) {
    const char *reason = unsupported(sim);
    if (!reason && !hpc_plugin()->plugin)
        reason = hpc_plugin()->text;
    return reason ? FAIL(HPC_ERROR_UNAVAILABLE, "%s: %s", function, reason) : HPC_OK;
}

/* A jittered lattice under one of three forces. */
enum {
    TRIAL_SIDE = 6,
    TRIAL_COUNT = TRIAL_SIDE * TRIAL_SIDE * TRIAL_SIDE,
    TRIAL_VALUES = 3 * TRIAL_COUNT,
    TRIALS = 3
};

static hpc_status run_trial(particle_sim *sim, int trial, hpc_backend backend, double *x) {
    const double lo[3] = {0}, hi[3] = {TRIAL_SIDE, TRIAL_SIDE, TRIAL_SIDE};
    const hpc_boundary boundary[3] = {trial < 2 ? HPC_PERIODIC : HPC_OPEN, HPC_REFLECT, HPC_OPEN};
    hpc_gravity_options portable = HPC_GRAVITY_OPTIONS_INIT;
    portable.precision = HPC_PRECISION_PORTABLE;
    for (int i = 0; i < TRIAL_COUNT; i++)
        for (int c = 0, site = i; c < 3; c++, site /= TRIAL_SIDE)
            x[3 * i + c] = site % TRIAL_SIDE +
                           (double)(scramble((uint64_t)i * 3 + (uint64_t)c) >> 11) * 0x1p-55;
    TRY(particle_sim_set_backend(sim, backend));
    TRY(particle_sim_set(sim, HPC_POSITION, x, TRIAL_VALUES));
    TRY(particle_sim_set_box(sim, lo, hi, boundary));
    TRY(particle_sim_set_integrator(sim, HPC_VELOCITY_VERLET, 0.01));
    TRY(trial == 0   ? particle_sim_set_soft_repulsion(sim, 1.5, 0.01)
        : trial == 1 ? particle_sim_set_lennard_jones(sim, 1, 0.9, 2.5)
                     : particle_sim_set_gravity(sim, &portable));
    TRY(particle_sim_step(sim, 4));
    return particle_sim_get(sim, HPC_VELOCITY, x, TRIAL_VALUES);
}

static bool trial_agrees(int trial) {
    double result[2][TRIAL_VALUES];
    for (int on_gpu = 0; on_gpu < 2; on_gpu++) {
        particle_sim *sim = NULL;
        bool ran = particle_sim_create(3, TRIAL_COUNT, &sim) == HPC_OK &&
                   run_trial(sim, trial, on_gpu ? HPC_BACKEND_CUDA : HPC_BACKEND_SERIAL,
                             result[on_gpu]) == HPC_OK;
        particle_sim_destroy(sim);
        if (!ran)
            return false;
    }
    return hash_words(result[0], sizeof result[0]) == hash_words(result[1], sizeof result[1]);
}

static const char *objection;

static void examine_gpu(void) {
    objection = hpc_plugin()->plugin ? NULL : hpc_plugin()->text;
    for (int trial = 0; trial < TRIALS && !objection; trial++)
        if (!trial_agrees(trial))
            objection = "the GPU failed its self-check against the CPU's bits";
}

const char *hpc_gpu_objection(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, examine_gpu);
    return objection;
}

static const char *reason_for_cpu(const particle_sim *sim) {
    const int64_t kind = sim->settings.force.kind;
    if (unsupported(sim))
        return unsupported(sim);
    if (kind == FORCE_NONE ||
        sim->total < (kind == FORCE_GRAVITY ? FEWEST_BODIES_FOR_GPU : FEWEST_PARTICLES_FOR_GPU))
        return "the problem is too small for a GPU";
    return sim->device.too_large ? "the problem is too large for the GPU's memory"
                                 : hpc_gpu_objection();
}

backend_choice hpc_sim_backend(const particle_sim *sim) {
    const hpc_backend asked = requested(sim);
    if (asked != HPC_BACKEND_AUTO)
        return (backend_choice){asked, false,
                                sim->settings.backend == asked ? "set by particle_sim_set_backend"
                                                               : "set by HPCSIM_BACKEND"};
    const char *reason = reason_for_cpu(sim);
    if (reason)
        return (backend_choice){HPC_BACKEND_OPENMP, true, reason};
    return (backend_choice){HPC_BACKEND_CUDA, true,
                            "a GPU is present, and has passed its self-check"};
}
