#include "step/particle_shares.h"
#include "core/values.h"
#include "domain/home.h"
#include "motion/particle_totals.h"
#include "step/device_copy.h"
#include "step/lists.h"
#include "step/measure.h"
#include "step/term_totals.h"
#include "step/terms.h"

#include <float.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* Into the run's scratch rows. */
static hpc_status find_accelerations(sim_run *run, const char *function, motion_rule *rule) {
    executor *e = run->executor;
    TRY(hpc_update_terms(run, function, rule));
    if (run->state.stale & STALE_FORCES)
        TRY(hpc_refresh_lists(run, NULL));
    TRY(reserve_rows(run));
    return hpc_run_recover(run, e->ops->accelerations(e, rule, run->rows.data));
}

static hpc_status send_rows(sim_run *run, const char *function, const char *what, double *values) {
    const store *s = &run->state.store;
    const int64_t width = row_width(s->dim),
                  bad = hpc_first_outside(run->rows.data, s->count * width, -DBL_MAX, DBL_MAX) /
                        width;
    TRY(comm_agree(run->comm, bad < s->count
                                  ? FAIL(HPC_ERROR_NUMERIC,
                                         "%s: the %s of particle %" PRId64
                                         " is not finite after step %" PRId64,
                                         function, what, store_ids(s)[bad], run->state.clock.steps)
                                  : HPC_OK));
    return hpc_send_home(run->comm, s, COLUMN_VELOCITY, run->rows.data, values, light_threads(run));
}

hpc_status hpc_run_accelerations(sim_run *run, const char *function, double *values) {
    motion_rule rule;
    hpc_state_rule(&run->state, &rule);
    TRY(find_accelerations(run, function, &rule));
    return send_rows(run, function, "acceleration", values);
}

/* A massless particle has no acceleration that its own forces could be found from. */
hpc_status hpc_find_forces(sim_run *run, const char *function) {
    const store *s = &run->state.store;
    motion_rule rule;
    hpc_state_rule(&run->state, &rule);
    rule.has_own_forces = false;
    TRY(find_accelerations(run, function, &rule));
    TRY(reserve_rows(run));
    TRY(hpc_run_fetch(run));
    const motion_rows own = hpc_state_rows(&run->state);
    double *rows = run->rows.data;
    for (int64_t row = 0; row < s->count; row++)
        for (int64_t c = 0, at = row * row_width(s->dim); c < s->dim; c++, at++)
            rows[at] = mass_at(&rule, &own, row) * rows[at] + (own.terms ? own.terms[at] : 0) +
                       (own.external ? own.external[at] : 0) -
                       (own.drag && !run->at_rest ? own.drag[row] * (own.v[at] - rule.flow[c]) : 0);
    return HPC_OK;
}

hpc_status hpc_run_forces(sim_run *run, const char *function, double *values) {
    TRY(hpc_find_forces(run, function));
    return send_rows(run, function, "force", values);
}

static hpc_status find_pair_shares(sim_run *run, bool virials, double *values) {
    const store *s = &run->state.store;
    const int dim = s->dim;
    motion_rule rule;
    hpc_state_rule(&run->state, &rule);
    TRY(hpc_find_energy_and_virial(run));
    TRY(hpc_refresh_lists(run, NULL));
    TRY(reserve_rows(run));
    double *rows = run->rows.data;
    const pair_output first = virials ? OUTPUT_XX_YY : OUTPUT_ENERGY,
                      last = !virials   ? OUTPUT_ENERGY
                             : dim == 2 ? OUTPUT_XY_ZZ
                                        : OUTPUT_XZ_YZ;
    for (pair_output output = first; output <= last; output++) {
        TRY(run->executor->ops->shares(run->executor, &rule, output, run->finer_bits, rows));
        for (int slot = 0; slot <= virials; slot++) {
            const int at =
                virials ? tensor_axis(output, slot, 0) * dim + tensor_axis(output, slot, 1) : 0;
            if (at < dim * dim)
                TRY(hpc_send_strided_home(run->comm, s,
                                          (strided){rows + slot, row_width(dim), 1, values + at,
                                                    virials ? dim * dim : 1}));
        }
    }
    for (int64_t i = 0; virials && i < run->state.brought; i++, values += (int64_t)dim * dim)
        for (int one = 1; one < dim; one++)
            for (int other = 0; other < one; other++)
                values[one * dim + other] = values[other * dim + one];
    return HPC_OK;
}

static hpc_status find_shares(sim_run *run, const char *function, bool virials, int64_t each,
                              double *sums) {
    const sim_state *s = &run->state;
    TRY(comm_agree_memory(run->comm, sums != NULL, "the particles' energies"));
    TRY(find_pair_shares(run, virials, sums));
    for (hpc_term part = 0; part <= HPC_TERM_CALLER; part++)
        TRY(hpc_add_term_shares(run, function, part,
                                (term_shares){virials ? NULL : sums, virials ? sums : NULL}));
    const int64_t bad = hpc_first_outside(sums, s->brought * each, -DBL_MAX, DBL_MAX) / each;
    return comm_agree(run->comm, bad < s->brought ? FAIL(HPC_ERROR_NUMERIC,
                                                         "%s: the %s of particle %" PRId64
                                                         " is not finite after step %" PRId64,
                                                         function, virials ? "virial" : "energy",
                                                         s->first + bad, s->clock.steps)
                                                  : HPC_OK);
}

hpc_status hpc_run_particle_shares(sim_run *run, const char *function, bool virials,
                                   double *values) {
    const int64_t dim = run->state.store.dim, each = virials ? dim * dim : 1,
                  count = run->state.brought * each;
    double *sums = hpc_allocate(count, sizeof *sums);
    const hpc_status status = find_shares(run, function, virials, each, sums);
    if (status == HPC_OK && sums && count > 0)
        memcpy(values, sums, (size_t)count * sizeof *sums);
    free(sums);
    return status;
}
