#include "sim/self_check.h"

#include "cuda/loader.h"
#include "sim/sim.h"
#include "step/driver.h"
#include "step/edit.h"

#include <pthread.h>

/* A jittered lattice under one force of each kind. */
enum {
    SIDE = 6,
    COUNT = SIDE * SIDE * SIDE,
    VALUES = 3 * COUNT
};

static const struct trial {
    force_kind kind;
    int count;
    double values[12];
} trials[] = {
    {FORCE_SOFT, 2, {1.5, 0.01}},
    {FORCE_LENNARD_JONES, 3, {1, 0.9, 2.5}},
    {FORCE_BY_OPTIONS,
     10,
     {HPC_LAW_LENNARD_JONES, HPC_SHIFT_FORCE, HPC_PRECISION_DOUBLE, 1, 0, 0, 1, 0.9, 2.5, 0}},
    {FORCE_BY_OPTIONS,
     10,
     {HPC_LAW_HERTZ, HPC_SHIFT_NONE, HPC_PRECISION_MIXED, 1, 0, 0, 1, 1.5, 0, 0}},
    {FORCE_GRAVITY, 4, {1, 0, 0, HPC_PRECISION_PORTABLE}}};

static hpc_status run_trial(sim_run *run, executor *e, const struct trial *trial, double *x) {
    static const char function[] = "the GPU's self-check";
    settings s = run->state.settings;
    s.hi[0] = s.hi[1] = SIDE;
    s.boundary[0] = trial->kind == FORCE_GRAVITY ? HPC_OPEN : HPC_PERIODIC;
    s.boundary[1] = HPC_REFLECT;
    s.dt = 0.01;
    s.temperature = s.friction = trial->kind == FORCE_BY_OPTIONS;
    hpc_state_set_settings(&run->state, &s);
    for (int i = 0; i < COUNT; i++)
        for (int c = 0, site = i; c < 3; c++, site /= SIDE)
            x[3 * i + c] =
                site % SIDE + (double)(scramble((uint64_t)i * 3 + (uint64_t)c) >> 11) * 0x1p-55;
    TRY(hpc_run_set_column(run, COLUMN_POSITION, x, 1));
    TRY(hpc_force_begin(&run->state.force, trial->kind, trial->count, trial->values, trial->count));
    TRY(hpc_force_finish(function, &run->state.force));
    TRY(hpc_run_begin(run, function, HPC_OK, 0, e, 1));
    TRY(hpc_run_steps(run, 4));
    return hpc_run_get_column(run, COLUMN_VELOCITY, x, 1);
}

static bool trial_agrees(const struct trial *trial) {
    uint64_t hash[2] = {0, 1};
    for (int on_gpu = 0; on_gpu < 2; on_gpu++) {
        double result[VALUES];
        particle_sim *sim = NULL;
        if (particle_sim_create(3, COUNT, &sim) == HPC_OK &&
            run_trial(&sim->run, on_gpu ? &sim->gpu.base : &sim->cpu.base, trial, result) == HPC_OK)
            hash[on_gpu] = hash_words(result, sizeof result);
        particle_sim_destroy(sim);
    }
    return hash[0] == hash[1];
}

static const char *objection;

static void examine_gpu(void) {
    for (int k = 0; k < HPC_COUNT_OF(trials) && hpc_plugin()->plugin && !objection; k++)
        if (!trial_agrees(&trials[k]))
            objection = "the GPU failed its self-check against the CPU's bits";
}

const char *hpc_gpu_objection(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, examine_gpu);
    return hpc_plugin()->plugin ? objection : hpc_plugin()->text;
}
