#include "ensembles/velocities.h"
#include "core/team.h"
#include "ensembles/global_noise.h"
#include "motion/langevin.h"
#include "motion/noise.h"
#include "motion/particle_totals.h"
#include "step/driver.h"
#include "step/measure.h"

#include <inttypes.h>
#include <math.h>

/* Of the free axes. */
typedef struct motion_totals {
    double drift[3], twice_kinetic; /* the latter about the drift */
    int64_t freedoms, drifting_axes;
} motion_totals;

enum {
    MOMENTA = 0,
    SQUARES = 3,
    MASSES,
    SUMS = MASSES + 3
};

typedef struct velocity_job {
    const store *store;
    motion_rule rule;
    motion_rows rows;
    int parts;
    _Atomic int64_t limb[SUMS][EXACT_LIMBS];
    double old_drift[3], new_drift[3], factor;
} velocity_job;

static void begin_job(const sim_run *run, velocity_job *job) {
    *job = (velocity_job){&run->state.store, .rows = hpc_state_rows(&run->state),
                          .parts = light_threads(run)};
    hpc_state_rule(&run->state, &job->rule);
}

HPC_INLINE void sum_rows(int dim, const velocity_job *job, int part, exact_sum *sums) {
    const motion_rows rows = job->rows;
    const int64_t end = share_start(job->store->count, part + 1, job->parts);
    for (int64_t row = share_start(job->store->count, part, job->parts); row < end; row++) {
        const double mass = mass_at(&job->rule, &rows, row);
        double squares = 0;
        UNROLL
        for (int c = 0; c < dim; c++) {
            const double v = free_velocity(dim, &rows, row, c);
            exact_add(&sums[MOMENTA + c], mass * v);
            squares += mass * v * v;
            if (rows.mass && !is_held(&rows, row, c))
                exact_add(&sums[MASSES + c], mass);
        }
        exact_add(&sums[SQUARES], squares);
    }
}

static void sum_part(void *context, int part) {
    velocity_job *job = context;
    exact_sum sums[SUMS] = {{{0}}};
    job->rule.dim == 2 ? sum_rows(2, job, part, sums) : sum_rows(3, job, part, sums);
    for (int sum = 0; sum < SUMS; sum++) {
        hpc_exact_carry(&sums[sum]);
        for (int k = 0; k < EXACT_LIMBS; k++)
            if (sums[sum].limb[k] != 0)
                job->limb[sum][k] += sums[sum].limb[k];
    }
}

static hpc_status find_totals(sim_run *run, const char *function, motion_totals *t) {
    velocity_job job;
    exact_sum sums[SUMS];
    int64_t free[3];
    TRY(hpc_run_catch_up(run));
    TRY(hpc_count_free(run, free));
    begin_job(run, &job);
    hpc_for_parts(job.parts, sum_part, &job);
    for (int k = 0; k < SUMS * EXACT_LIMBS; k++)
        sums[k / EXACT_LIMBS].limb[k % EXACT_LIMBS] = job.limb[k / EXACT_LIMBS][k % EXACT_LIMBS];
    TRY(hpc_comm_sum(run->comm, (int64_t *)sums, (int64_t)SUMS * EXACT_LIMBS));

    const double squares = hpc_exact_value(&sums[SQUARES]);
    *t = (motion_totals){.twice_kinetic = squares};
    for (int c = 0; c < 3; c++) {
        /* The same masses must give the same bits, whether they are stored or shared. */
        exact_sum *masses = &sums[MASSES + c];
        const double shared = job.rows.mass ? 0 : job.rule.common_mass,
                     product = shared * (double)free[c];
        exact_add(masses, product), exact_add(masses, fma(shared, (double)free[c], -product));
        const double momentum = hpc_exact_value(&sums[MOMENTA + c]), mass = hpc_exact_value(masses);
        t->drift[c] = mass > 0 ? momentum / mass : 0;
        t->twice_kinetic -= momentum * t->drift[c];
        t->freedoms += free[c], t->drifting_axes += free[c] > 0;
    }
    if (!isfinite(t->twice_kinetic))
        return FAIL(HPC_ERROR_NUMERIC, "%s: the kinetic energy is not finite after step %" PRId64,
                    function, run->state.clock.steps);
    t->twice_kinetic = t->twice_kinetic > 0x1p-48 * squares ? t->twice_kinetic : 0;
    return HPC_OK;
}

static void scale_part(void *context, int part) {
    const velocity_job *job = context;
    const motion_rows rows = job->rows;
    const int dim = job->rule.dim;
    const int64_t end = share_start(job->store->count, part + 1, job->parts);
    const double factor = job->factor,
                 from[] = {job->old_drift[0], job->old_drift[1], job->old_drift[2]},
                 to[] = {job->new_drift[0], job->new_drift[1], job->new_drift[2]};
    for (int64_t row = share_start(job->store->count, part, job->parts); row < end; row++) {
        double *v = rows.v + row * row_width(dim);
        UNROLL
        for (int c = 0; c < 3; c++)
            if (c < dim && !is_held(&rows, row, c))
                v[c] = to[c] + factor * (v[c] - from[c]);
    }
}

/* Scales what the velocities have beyond the drift. */
static void scale(sim_run *run, const motion_totals *t, double factor, bool keeps_drift) {
    velocity_job job;
    begin_job(run, &job);
    job.factor = factor;
    for (int c = 0; c < 3; c++)
        job.old_drift[c] = t->drift[c], job.new_drift[c] = keeps_drift ? t->drift[c] : 0;
    hpc_for_parts(job.parts, scale_part, &job);
    run->state.unsent |= 1U << COLUMN_VELOCITY;
    run->state.stale |= run->state.store.also_on_ghosts ? STALE_GHOSTS : 0;
}

hpc_status hpc_remove_drift(sim_run *run, const char *function) {
    motion_totals t;
    TRY(find_totals(run, function, &t));
    scale(run, &t, 1, false);
    hpc_state_changed(&run->state, CHANGE_VELOCITIES);
    return HPC_OK;
}

/* A step that no run reaches, so that the same seed may serve a thermostat. */
#define STEP_OF_DRAWING (UINT64_C(1) << 62)

static void draw_part(void *context, int part) {
    const velocity_job *job = context;
    const int dim = job->rule.dim;
    const int64_t end = share_start(job->store->count, part + 1, job->parts);
    for (int64_t row = share_start(job->store->count, part, job->parts); row < end; row++) {
        double normal[4] = {0};
        draw_normals(dim, job->rule.thermostat.seed, STEP_OF_DRAWING, 0,
                     (uint64_t)store_ids(job->store)[row], normal);
        for (int c = 0; c < dim; c++)
            if (!is_held(&job->rows, row, c))
                job->rows.v[row * row_width(dim) + c] =
                    normal[c] / sqrt(mass_at(&job->rule, &job->rows, row));
    }
}

static hpc_status check_masses(const char *function, const velocity_job *job, double temperature) {
    const int dim = job->rule.dim;
    for (int64_t row = 0; row < job->store->count; row++) {
        const double mass = mass_at(&job->rule, &job->rows, row);
        const bool moves = !is_held(&job->rows, row, 0) || !is_held(&job->rows, row, 1) ||
                           !is_held(&job->rows, row, dim - 1);
        if (moves && !(mass > 0 && temperature / mass < 1e190))
            return BAD_ARGUMENT("%s: particle %" PRId64
                                " has mass %g, so it has no finite speed at a temperature of %g",
                                function, store_ids(job->store)[row], mass, temperature);
    }
    return HPC_OK;
}

hpc_status hpc_draw_velocities(sim_run *run, const char *function, double temperature,
                               uint64_t seed) {
    velocity_job job;
    motion_totals t;
    int64_t free[3];
    TRY(hpc_run_catch_up(run));
    begin_job(run, &job);
    TRY(comm_agree(run->comm, check_masses(function, &job, temperature)));
    TRY(hpc_count_free(run, free));
    if (temperature > 0 && max64(free[0], max64(free[1], free[2])) == 1)
        return BAD_ARGUMENT("%s: one free particle cannot have a temperature without a momentum",
                            function);

    job.rule.thermostat.seed = seed;
    hpc_for_parts(job.parts, draw_part, &job);
    hpc_state_changed(&run->state, CHANGE_VELOCITIES);
    TRY(find_totals(run, function, &t));
    scale(run, &t,
          t.twice_kinetic > 0 ? sqrt(temperature * (double)t.freedoms / t.twice_kinetic) : 0,
          false);
    return HPC_OK;
}

/* Bussi, Donadio and Parrinello (2007): the kinetic energy takes the exact step of the process that
 * Langevin's thermostat would give it, so the interval adds no error. The terms keep their forces,
 * as under that. */
hpc_status hpc_rescale_velocities(sim_run *run, double interval) {
    const settings *set = &run->state.settings;
    motion_totals t;
    TRY(find_totals(run, "particle_sim_step", &t));
    if (t.twice_kinetic == 0 || t.freedoms == t.drifting_axes)
        return HPC_OK;

    global_noise noise = {(uint64_t)set->seed, (uint64_t)run->state.clock.steps, THERMOSTAT_NOISE,
                          0};
    const langevin_factors over = hpc_langevin_factors(0.5 * interval / set->relaxation_time);
    const double share = over.renewed * set->temperature,
                 along = over.kept * sqrt(t.twice_kinetic) + sqrt(share) * hpc_next_normal(&noise),
                 across2 = share * hpc_next_chi_squared(&noise, t.freedoms - t.drifting_axes - 1);
    scale(run, &t, copysign(sqrt(along * along + across2) / sqrt(t.twice_kinetic), along), true);
    return HPC_OK;
}
