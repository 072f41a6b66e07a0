#include "sim/self_check.h"

#include "cuda/loader.h"

#include "sim/sim.h"
#include "step/begin.h"
#include "step/edit.h"
#include "step/measure.h"
#include "step/particle_shares.h"

#include <stdatomic.h>
#include <stdlib.h>

/* A trial is a jittered lattice, with enough bodies for MIXED gravity to use floats. */
enum {
    COUNT = 196,
    MOST_LAWS = 32
};

/* All that chooses among the device's kernels. */
typedef struct trial {
    int dim, rank_on_node;
    force_kind kind;
    int law, shift;
    bool mixed, has_contacts, has_bonds;
} trial;

typedef struct outcome {
    double accelerations[3 * COUNT], velocities[3 * COUNT], energies[2];
} outcome;

static trial trial_for(const sim_run *run) {
    if (!run)
        return (trial){.dim = 3, .kind = FORCE_BY_OPTIONS, .law = HPC_LAW_LENNARD_JONES};
    const pair_force *f = &run->state.force;
    const bool by_options = f->kind == FORCE_BY_OPTIONS, gravity = f->kind == FORCE_GRAVITY;
    return (trial){run->state.store.dim,
                   run->comm ? run->comm->rank_on_node : 0,
                   f->kind,
                   by_options ? (int)f->values[VALUE_LAW] : 0,
                   by_options && f->values[VALUE_SHIFT] == HPC_SHIFT_FORCE ? HPC_SHIFT_FORCE : 0,
                   f->fixed.mixed || (gravity && f->gravity.precision == HPC_PRECISION_MIXED),
                   gravity &&
                       (run->state.store.present[COLUMN_RADIUS] || f->gravity.min_distance > 0),
                   run->terms[TERM_bonded] != NULL};
}

static hpc_status set_force(const trial *t, particle_sim *sim) {
    static const double table[] = {9, 2, -1}, one = 1, sigma = 0.9, cutoff = 2.5, wide = 1.5;
    const hpc_pair_options pairs = {sizeof pairs,
                                    t->law,
                                    t->shift,
                                    t->mixed ? HPC_PRECISION_MIXED : 0,
                                    1,
                                    &one,
                                    t->law == HPC_LAW_LENNARD_JONES ? &sigma : &wide,
                                    &cutoff,
                                    3,
                                    &sigma,
                                    table};
    const hpc_gravity_options gravity = {sizeof gravity,
                                         t->mixed ? HPC_PRECISION_MIXED : HPC_PRECISION_PORTABLE, 1,
                                         0, t->has_contacts ? 0.25 : 0};
    switch (t->kind) {
    case FORCE_SOFT:
        return particle_sim_set_soft_repulsion(sim, wide, 0.01);
    case FORCE_LENNARD_JONES:
        return particle_sim_set_lennard_jones(sim, 1, sigma, cutoff);
    case FORCE_TABLE:
        return particle_sim_set_pair_table(sim, sigma, cutoff, table, 3);
    case FORCE_GRAVITY:
        return particle_sim_set_gravity(sim, &gravity);
    case FORCE_METAL:
        return particle_sim_set_eam(sim, &(hpc_eam_options){sizeof(hpc_eam_options), 0, 1, 3, 3, 1,
                                                            40, 2, table, table, table});
    case FORCE_BY_OPTIONS:
        return particle_sim_set_pair_force(sim, &pairs);
    default:
        return HPC_OK;
    }
}

/* One of each kind, round the first corner of the lattice. */
static hpc_status set_bonds(const trial *t, particle_sim *sim, int64_t side) {
    static const double ones[] = {1, 1, 1, 1, 1, 1}, rest = 2;
    static const hpc_bonded_law laws[] = {HPC_BOND_FENE, HPC_ANGLE_HARMONIC, HPC_DIHEDRAL_COSINES};
    const int64_t members[] = {0, 1, 1 + side, 2 + side};
    for (int k = 0; k < HPC_COUNT_OF(laws); k++) {
        TRY(particle_sim_set_topology(sim, (hpc_term)(HPC_TERM_BONDS + k), 1, members, NULL));
        TRY(particle_sim_set_bonded_force(sim, &(hpc_bonded_options){sizeof(hpc_bonded_options),
                                                                     (int32_t)laws[k], 1, ones,
                                                                     &rest, NULL, NULL}));
    }
    return particle_sim_set_exclusions(sim,
                                       t->kind == FORCE_BY_OPTIONS ? (double[]){0.5, 1, 1} : ones);
}

static hpc_status run_trial(const trial *t, particle_sim *sim, executor *e, outcome *o) {
    static const char function[] = "the GPU's self-check";
    const int side = t->dim == 2 ? 14 : 6;
    sim_run *run = &sim->run;
    double *x = o->velocities;
    for (int i = 0; i < COUNT; i++)
        for (int c = 0, site = i; c < t->dim; c++, site /= side)
            x[t->dim * i + c] =
                site % side + (double)(scramble((uint64_t)i * 3 + (uint64_t)c) >> 11) * 0x1p-55;
    sim->gpu.rank_on_node = t->rank_on_node;
    TRY(particle_sim_set_box(sim, (double[]){0, 0, 0}, (double[]){side, side, side},
                             (hpc_boundary[]){t->kind == FORCE_GRAVITY ? HPC_OPEN : HPC_PERIODIC,
                                              HPC_REFLECT, HPC_OPEN}));
    TRY(particle_sim_set_integrator(sim, HPC_VELOCITY_VERLET, 0.01));
    TRY(particle_sim_set_thermostat(sim, 1, 1, 0));
    TRY(hpc_run_set_column(run, COLUMN_POSITION, x, 1));
    TRY(set_force(t, sim));
    TRY(t->has_bonds ? set_bonds(t, sim, side) : HPC_OK);
    TRY(hpc_run_begin(run, function, HPC_OK, 0, e, 1));
    TRY(hpc_run_accelerations(run, function, o->accelerations));
    TRY(hpc_run_steps(run, 3));
    TRY(hpc_run_measure(run, function, HPC_KINETIC_ENERGY, 1, &o->energies[0]));
    TRY(hpc_run_measure(run, function, HPC_POTENTIAL_ENERGY, 1, &o->energies[1]));
    return hpc_run_get_column(run, COLUMN_VELOCITY, o->velocities, 1);
}

/* MIXED gravity alone has other bits on a GPU. */
static bool agree(const trial *t, const outcome *one, const outcome *other) {
    const double *a = (const double *)one, *b = (const double *)other,
                 tolerance = t->kind == FORCE_GRAVITY && t->mixed ? 1e-3 : 0;
    for (size_t k = 0; k < sizeof *one / sizeof *a; k++)
        if (!(fabs(a[k] - b[k]) <= tolerance * (1 + fabs(a[k]))))
            return false;
    return true;
}

/* HPC_ERROR_NUMERIC stands for a mismatch. */
static hpc_status examine(const trial *t) {
    outcome *outcomes = hpc_allocate_zeroed(2, sizeof *outcomes);
    hpc_status status = outcomes ? HPC_OK : HPC_ERROR_MEMORY;
    for (int on_gpu = 0; on_gpu < 2 && status == HPC_OK; on_gpu++) {
        particle_sim *sim = NULL;
        status = particle_sim_create(t->dim, COUNT, &sim);
        if (status == HPC_OK)
            status = run_trial(t, sim, on_gpu ? &sim->gpu.base : &sim->cpu.base, &outcomes[on_gpu]);
        particle_sim_destroy(sim);
    }
    status = status == HPC_OK && !agree(t, &outcomes[0], &outcomes[1]) ? HPC_ERROR_NUMERIC : status;
    free(outcomes);
    return status;
}

/* A pass is remembered for that kind of run, and a mismatch for all. Other failures may
 * not last. */
static gpu_verdict verdict_on(trial t) {
    static atomic_bool passed[FORCE_KINDS][MOST_LAWS][2][2][2][2], mismatched;

    atomic_bool *known =
        &passed[t.kind][t.law][t.shift != 0 || t.has_contacts][t.mixed][t.dim == 3][t.has_bonds];
    const hpc_status status = mismatched ? HPC_ERROR_NUMERIC : *known ? HPC_OK : examine(&t);
    if (status == HPC_OK) {
        *known = true;
        return (gpu_verdict){HPC_OK, NULL};
    }
    if (status == HPC_ERROR_NUMERIC) {
        mismatched = true;
        return (gpu_verdict){HPC_ERROR_UNAVAILABLE,
                             "the GPU failed its self-check against the CPU's bits"};
    }
    return (gpu_verdict){status, status == HPC_ERROR_MEMORY
                                     ? "there was no memory for the GPU's self-check"
                                     : "CUDA reported a failure during the GPU's self-check"};
}

gpu_verdict hpc_check_gpu(const sim_run *run) {
    if (!hpc_plugin()->plugin)
        return (gpu_verdict){HPC_ERROR_UNAVAILABLE, hpc_plugin()->text};
    trial t = trial_for(run);
    const gpu_verdict verdict = verdict_on(t);
    /* Radii that have yet to be surveyed may turn MIXED into DOUBLE, or back. */
    t.mixed = !t.mixed;
    return !verdict.reason && run && t.kind == FORCE_BY_OPTIONS &&
                   run->state.force.fixed.uses_radii &&
                   run->state.force.values[VALUE_PRECISION] == HPC_PRECISION_MIXED
               ? verdict_on(t)
               : verdict;
}
