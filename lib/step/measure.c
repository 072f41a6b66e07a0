#include "step/measure.h"

#include "core/team.h"

#include "motion/particle_totals.h"
#include "step/driver.h"
#include "step/lists.h"
#include "step/term_totals.h"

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
static hpc_status find_kinetic(sim_run *run, int threads, bool skips_held, double *value) {
    const sim_state *s = &run->state;
    motion_rule rule;
    hpc_state_rule(s, &rule);
    rule.skips_held = skips_held && s->store.present[COLUMN_HELD];
    exact_sum sum = {{0}};
    if (run->closing_pending)
        TRY(hpc_run_catch_up(run));
    if (run->store_is_behind) {
        TRY(hpc_run_recover(run, run->executor->ops->kinetic(run->executor, &rule, &sum)));
    } else {
        kinetic_job job = {
            &rule, hpc_state_rows(s), s->store.count, copying_threads(&s->store, threads), {0}};
        hpc_for_parts(job.parts, add_kinetic, &job);
        for (int k = 0; k < EXACT_LIMBS; k++)
            sum.limb[k] = job.limb[k];
    }
    return add_over_ranks(run, &sum, 1, value);
}

hpc_status hpc_count_free(sim_run *run, int64_t *along) {
    const store *s = &run->state.store;
    const int64_t *held = store_integers(s, COLUMN_HELD);
    int64_t counts[3] = {0};
    for (int64_t row = 0; held && row < s->count; row++)
        for (int c = 0; c < 3; c++)
            counts[c] += held[row] >> c & 1;
    TRY(held ? hpc_comm_sum(run->comm, counts, 3) : HPC_OK);
    for (int c = 0; c < 3; c++)
        along[c] = c < s->dim ? run->state.total - counts[c] : 0;
    return HPC_OK;
}

static hpc_status find_totals(sim_run *run, const motion_rule *rule, pair_output output,
                              int finer_bits, double *two) {
    exact_sum sums[2] = {{{0}}};
    TRY(hpc_refresh_lists(run, NULL));
    TRY(hpc_run_recover(run,
                        run->executor->ops->totals(run->executor, rule, output, finer_bits, sums)));
    return add_over_ranks(run, sums, 2, two);
}

/* Each term has been rounded to a quantum, and stiff spheres that barely touch have less
 * than one. */
static bool lacks_digits(const sim_run *run, int finer_bits) {
    const sim_state *s = &run->state;
    const double *found = run->energy_and_virial;
    return acting_family(&s->force) == FAMILY_FIXED_POINT && !only_lists(&s->force) &&
           (finer_bits == 0 || found[1] != 0) &&
           fabs(found[0]) <
               ldexp(s->force.fixed.energy_quantum * (double)s->total, 10 - finer_bits);
}

/* One pass gives both. A callback is always asked, since it may not be a pure function. */
hpc_status hpc_find_energy_and_virial(sim_run *run) {
    sim_state *s = &run->state;
    if (!(s->stale & STALE_TOTALS) && s->force.kind != FORCE_CALLBACK)
        return HPC_OK;
    motion_rule rule;
    hpc_state_rule(s, &rule);
    for (int bits = 0; bits <= MOST_FINER_BITS; bits += MOST_FINER_BITS / 2) {
        TRY(find_totals(run, &rule, OUTPUT_ENERGY, bits, run->energy_and_virial));
        run->finer_bits = bits;
        if (!lacks_digits(run, bits))
            break;
    }
    s->stale &= ~(unsigned)STALE_TOTALS;
    return HPC_OK;
}

/* The energy or the virial of the pair force and all terms. */
static hpc_status find_whole(sim_run *run, const char *function, bool virial, double *value) {
    TRY(hpc_find_energy_and_virial(run));
    *value = run->energy_and_virial[virial];
    for (hpc_term part = 0; run->state.term_flags && part <= HPC_TERM_CALLER; part++) {
        TRY(hpc_find_term_totals(run, function, part, virial));
        *value += virial ? run->term_totals[part].virial : run->term_totals[part].energy;
    }
    return HPC_OK;
}

hpc_status hpc_run_measure_term(sim_run *run, const char *function, hpc_term part, bool with_virial,
                                double *energy, double *virial) {
    const bool is_pair = part == HPC_TERM_PAIR;
    TRY(is_pair ? hpc_find_energy_and_virial(run) : HPC_OK);
    TRY(hpc_find_term_totals(run, function, part, with_virial));
    const double found[] = {
        (is_pair ? run->energy_and_virial[0] : 0) + run->term_totals[part].energy,
        (is_pair ? run->energy_and_virial[1] : 0) + run->term_totals[part].virial};
    if (!isfinite(found[0]) || (with_virial && !isfinite(found[1])))
        return FAIL(HPC_ERROR_NUMERIC, "%s: the %s is not finite after step %" PRId64, function,
                    isfinite(found[0]) ? "virial" : "energy", run->state.clock.steps);
    if (energy)
        *energy = found[0];
    if (virial)
        *virial = found[1];
    return HPC_OK;
}

hpc_status hpc_find_volume(const sim_state *s, const char *function, double *volume) {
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
    double volume = 0, virial = 0;
    const sim_state *s = &run->state;
    int64_t half_collisions = s->clock.half_collisions, free[3];
    switch (quantity) {
    case HPC_KINETIC_ENERGY:
        return find_kinetic(run, threads, false, value);
    case HPC_POTENTIAL_ENERGY:
    case HPC_VIRIAL:
        return find_whole(run, function, quantity == HPC_VIRIAL, value);
    case HPC_TIME:
        *value = clock_time(&s->clock, s->settings.dt);
        break;
    case HPC_COLLISIONS:
        TRY(hpc_comm_sum(run->comm, &half_collisions, 1));
        *value = 0.5 * (double)half_collisions;
        break;
    case HPC_TEMPERATURE:
        TRY(hpc_count_free(run, free));
        if (free[0] + free[1] + free[2] == 0)
            return FAIL(HPC_ERROR_NUMERIC, "%s: there are no particles%s, and so no temperature",
                        function, s->total > 0 ? " that are not held" : "");
        TRY(find_kinetic(run, threads, true, value));
        *value = 2 * *value / (double)(free[0] + free[1] + free[2]);
        break;
    case HPC_PRESSURE:
        TRY(hpc_find_volume(s, function, &volume));
        TRY(find_whole(run, function, true, &virial));
        TRY(find_kinetic(run, threads, true, value));
        *value = (2 * *value + virial) / (s->store.dim * volume);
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

/* The sum of r f over every term, with or without m v v. The two last components are left out
 * unless it is `whole`. */
static hpc_status find_tensor(sim_run *run, const char *function, bool with_velocities, bool whole,
                              double (*found)[3]) {
    motion_rule rule;
    hpc_state_rule(&run->state, &rule);
    rule.skips_velocities = !with_velocities;
    for (pair_output output = OUTPUT_XX_YY;
         output <= (whole && rule.dim == 3 ? OUTPUT_XZ_YZ : OUTPUT_XY_ZZ); output++) {
        double two[2];
        TRY(find_totals(run, &rule, output, 0, two));
        for (int slot = 0; slot < 2; slot++) {
            const int one = tensor_axis(output, slot, 0), other = tensor_axis(output, slot, 1);
            found[one][other] = found[other][one] = two[slot];
        }
    }
    for (hpc_term part = 0; run->state.term_flags && part <= HPC_TERM_CALLER; part++) {
        TRY(hpc_find_term_totals(run, function, part, true));
        for (int k = 0; k < 9; k++)
            found[k / 3][k % 3] += run->term_totals[part].tensor[k / 3][k % 3];
    }
    return HPC_OK;
}

hpc_status hpc_find_virial_tensor(sim_run *run, const char *function, bool whole,
                                  double (*virial)[3]) {
    return find_tensor(run, function, false, whole, virial);
}

hpc_status hpc_run_pressure_tensor(sim_run *run, const char *function, double *tensor) {
    const int dim = run->state.store.dim;
    double volume = 0, found[3][3] = {{0}};
    TRY(hpc_find_volume(&run->state, function, &volume));
    TRY(find_tensor(run, function, true, true, found));
    for (int k = 0; k < 9; k++)
        if (!isfinite(found[k / 3][k % 3] /= volume))
            return FAIL(HPC_ERROR_NUMERIC, "%s: the pressure is not finite after step %" PRId64,
                        function, run->state.clock.steps);
    for (int64_t c = 0; c < dim; c++)
        copy_row(tensor + c * dim, found[c], dim);
    return HPC_OK;
}
