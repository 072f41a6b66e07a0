#include "step/measure.h"

#include "core/team.h"
#include "core/values.h"
#include "domain/home.h"
#include "motion/shares.h"
#include "step/callback.h"
#include "step/driver.h"
#include "step/lists.h"

#include <float.h>
#include <inttypes.h>
#include <math.h>

bool hpc_quantity_needs_forces(hpc_quantity quantity) {
    return quantity == HPC_POTENTIAL_ENERGY || quantity == HPC_VIRIAL || quantity == HPC_PRESSURE;
}

static hpc_status add_over_ranks(sim_run *run, exact_sum *sums, int count, double *values) {
    TRY(hpc_comm_sum(run->comm, (int64_t *)sums, (int64_t)count * EXACT_LIMBS));
    for (int k = 0; k < count; k++)
        values[k] = hpc_exact_value(&sums[k]);
    return HPC_OK;
}

typedef struct kinetic_job {
    const motion_rule *rule;
    motion_rows rows;
    int64_t count;
    int parts;
    _Atomic int64_t limb[EXACT_LIMBS];
} kinetic_job;

static void add_kinetic(void *context, int part) {
    kinetic_job *job = context;
    const motion_rows rows = job->rows;
    const int64_t end = share_start(job->count, part + 1, job->parts);
    exact_sum sum = {{0}};
    for (int64_t row = share_start(job->count, part, job->parts); row < end; row++)
        exact_add(&sum, kinetic_share(job->rule, &rows, row));
    hpc_exact_carry(&sum);
    for (int k = 0; k < EXACT_LIMBS; k++)
        if (sum.limb[k] != 0)
            job->limb[k] += sum.limb[k];
}

/* From the store, unless a GPU has newer velocities. */
static hpc_status find_kinetic(sim_run *run, int threads, double *value) {
    const sim_state *s = &run->state;
    motion_rule rule;
    hpc_state_rule(s, &rule);
    exact_sum sum = {{0}};
    if (run->closing_pending)
        TRY(hpc_run_catch_up(run));
    if (run->store_is_behind) {
        TRY(hpc_run_heed(run, run->executor->ops->kinetic(run->executor, &rule, &sum)));
    } else {
        kinetic_job job = {
            &rule, hpc_state_rows(s), s->store.count, copying_threads(&s->store, threads), {0}};
        hpc_for_parts(job.parts, add_kinetic, &job);
        for (int k = 0; k < EXACT_LIMBS; k++)
            sum.limb[k] = job.limb[k];
    }
    return add_over_ranks(run, &sum, 1, value);
}

static hpc_status find_totals(sim_run *run, pair_output output, double *two) {
    motion_rule rule;
    hpc_state_rule(&run->state, &rule);
    exact_sum sums[2] = {{{0}}};
    TRY(hpc_refresh_lists(run, NULL));
    TRY(hpc_run_heed(run, run->executor->ops->totals(run->executor, &rule, output, sums)));
    return add_over_ranks(run, sums, 2, two);
}

/* One pass gives both. A callback is always asked, since it may not be a pure function. */
static hpc_status find_energy_and_virial(sim_run *run) {
    sim_state *s = &run->state;
    if ((s->stale & STALE_TOTALS) || s->force.kind == FORCE_CALLBACK)
        TRY(find_totals(run, OUTPUT_ENERGY, run->energy_and_virial));
    s->stale &= ~(unsigned)STALE_TOTALS;
    return HPC_OK;
}

static hpc_status find_volume(const sim_state *s, const char *function, double *volume) {
    *volume = 1;
    for (int c = 0; c < s->store.dim; c++) {
        if (s->settings.boundary[c] == HPC_OPEN)
            return BAD_ARGUMENT("%s: axis %c is open, so there is no volume for a pressure",
                                function, axis_letter(c));
        *volume *= s->box.hi[c] - s->box.lo[c];
    }
    *volume = s->box.skewed ? s->box.cell.volume : *volume;
    return HPC_OK;
}

static hpc_status find_quantity(sim_run *run, const char *function, hpc_quantity quantity,
                                int threads, double *value) {
    double volume = 0;
    const sim_state *s = &run->state;
    int64_t half_collisions = s->clock.half_collisions;
    switch (quantity) {
    case HPC_KINETIC_ENERGY:
        return find_kinetic(run, threads, value);
    case HPC_POTENTIAL_ENERGY:
    case HPC_VIRIAL:
        TRY(find_energy_and_virial(run));
        *value = run->energy_and_virial[quantity == HPC_VIRIAL];
        break;
    case HPC_TIME:
        *value = clock_time(&s->clock, s->settings.dt);
        break;
    case HPC_COLLISIONS:
        TRY(hpc_comm_sum(run->comm, &half_collisions, 1));
        *value = 0.5 * (double)half_collisions;
        break;
    case HPC_TEMPERATURE:
        if (s->total == 0)
            return FAIL(HPC_ERROR_NUMERIC, "%s: there are no particles, and so no temperature",
                        function);
        TRY(find_kinetic(run, threads, value));
        *value = 2 * *value / (s->store.dim * (double)s->total);
        break;
    case HPC_PRESSURE:
        TRY(find_volume(s, function, &volume));
        TRY(find_energy_and_virial(run));
        TRY(find_kinetic(run, threads, value));
        *value = (2 * *value + run->energy_and_virial[1]) / (s->store.dim * volume);
        break;
    }
    return HPC_OK;
}

hpc_status hpc_run_measure(sim_run *run, const char *function, hpc_quantity quantity, int threads,
                           double *value) {
    static const char *const names[] = {"kinetic energy", "potential energy",    "virial",
                                        "time",           "count of collisions", "temperature",
                                        "pressure"};
    double found = NAN;
    TRY(find_quantity(run, function, quantity, threads, &found));
    if (!isfinite(found))
        return FAIL(HPC_ERROR_NUMERIC, "%s: the %s is not finite after step %" PRId64, function,
                    names[quantity], run->state.clock.steps);
    *value = found;
    return HPC_OK;
}

hpc_status hpc_run_pressure_tensor(sim_run *run, const char *function, double *tensor) {
    const int dim = run->state.store.dim;
    double volume = 0, found[3][3];
    TRY(find_volume(&run->state, function, &volume));
    for (pair_output output = OUTPUT_XX_YY; output <= (dim == 2 ? OUTPUT_XY_ZZ : OUTPUT_XZ_YZ);
         output++) {
        double two[2];
        TRY(find_totals(run, output, two));
        for (int slot = 0; slot < 2; slot++) {
            const int one = tensor_axis(output, slot, 0), other = tensor_axis(output, slot, 1);
            found[one][other] = found[other][one] = two[slot] / volume;
            if (!isfinite(found[one][other]))
                return FAIL(HPC_ERROR_NUMERIC, "%s: the pressure is not finite after step %" PRId64,
                            function, run->state.clock.steps);
        }
    }
    for (int64_t c = 0; c < dim; c++)
        copy_row(tensor + c * dim, found[c], dim);
    return HPC_OK;
}

hpc_status hpc_run_accelerations(sim_run *run, const char *function, double *values) {
    const sim_state *state = &run->state;
    const store *s = &state->store;
    motion_rule rule;
    hpc_state_rule(state, &rule);
    const int64_t width = row_width(s->dim);
    TRY(hpc_call_back(run, function));
    if (state->stale & STALE_FORCES)
        TRY(hpc_refresh_lists(run, NULL));
    TRY(reserve_rows(run));
    double *rows = run->rows.data;
    TRY(hpc_run_heed(run, run->executor->ops->accelerations(run->executor, &rule, rows)));
    const int64_t bad = hpc_first_outside(rows, s->count * width, -DBL_MAX, DBL_MAX) / width;
    hpc_status status = HPC_OK;
    if (bad < s->count)
        status =
            FAIL(HPC_ERROR_NUMERIC,
                 "%s: the acceleration of particle %" PRId64 " is not finite after step %" PRId64,
                 function, store_ids(s)[bad], state->clock.steps);
    TRY(comm_agree(run->comm, status));
    return hpc_send_home(run->comm, s, COLUMN_VELOCITY, rows, values, light_threads(run));
}
