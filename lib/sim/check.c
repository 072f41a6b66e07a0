/* Whether the settings and the particles fit together. Setters come in any order, so this waits
 * until forces are needed. */
#include "core/values.h"
#include "motion/integrate.h"
#include "sim/sim.h"

#include <float.h>
#include <inttypes.h>
#include <string.h>

static hpc_status check_settings(const particle_sim *sim, const char *function) {
    const int64_t kind = sim->settings.force.kind;
    if (kind == LAW_CALLBACK && !sim->law.callback)
        return BAD_ARGUMENT("%s: a checkpoint cannot hold a pair callback; set it again with "
                            "particle_sim_set_pair_callback",
                            function);
    for (int c = 0; c < sim->store.dim; c++) {
        const double side = box_period(&sim->box, c);
        if (side > 0 && kind == FORCE_GRAVITY)
            return BAD_ARGUMENT(
                "%s: axis %c is periodic, which direct gravity cannot serve: its sum "
                "over periodic images does not converge",
                function, "xyz"[c]);
        if (side > 0 && side < 2 * sim->law.cutoff)
            return BAD_ARGUMENT(
                "%s: the periodic side along %c is %.17g, less than two cutoffs of %.17g", function,
                "xyz"[c], side, sim -> law.cutoff);
    }
    return HPC_OK;
}

static hpc_status check_masses(const particle_sim *sim, const char *function) {
    const store *s = &sim->store;
    const double *mass = store_column(s, COLUMN_MASS);
    int64_t row = mass                   ? hpc_first_outside(mass, s->count, DBL_TRUE_MIN, DBL_MAX)
                  : sim->common_mass > 0 ? s->count
                                         : 0;
    if (row == s->count || !is_short_range(&sim->settings))
        return HPC_OK;
    return BAD_ARGUMENT("%s: particle %" PRId64
                        " has mass 0, which a short-range force cannot act on",
                        function, store_ids(s)[row]);
}

static hpc_status check_positions(const particle_sim *sim, const char *function,
                                  int64_t *needs_wrapping) {
    const move_job job = hpc_sim_move_job(sim);
    const int dim = sim->store.dim;
    for (int64_t row = 0; row < sim->store.count; row++)
        for (int c = 0; c < dim; c++) {
            const double x = job.rows.x[row * row_width(dim) + c];
            if (x >= job.rule.least[c] && x <= job.rule.most[c])
                continue;
            if (sim->box.boundary[c] == HPC_REFLECT)
                return BAD_ARGUMENT(
                    "%s: particle %" PRId64 " has %c = %.17g, outside the reflecting box [%g, %g]",
                    function, job.id[row], "xyz"[c], x, sim -> box.lo[c], sim->box.hi[c]);
            if (fabs(x) > LARGEST_COORDINATE)
                return FAIL(HPC_ERROR_NUMERIC,
                            "%s: particle %" PRId64 " has %c = %g at step %" PRId64
                            ", beyond the limit of %g",
                            function, job.id[row], "xyz"[c], x, sim -> clock.steps,
                            LARGEST_COORDINATE);
            *needs_wrapping = true;
        }
    return HPC_OK;
}

/* The given positions are kept, so that measuring before a step changes nothing. */
static hpc_status wrap_positions(particle_sim *sim) {
    store *s = &sim->store;
    TRY(comm_agree_memory(sim->comm, hpc_store_reserve(s, COLUMN_GIVEN, s->count, 0),
                          "wrapped positions"));
    const int64_t width = row_width(s->dim);
    double *x = store_column(s, COLUMN_POSITION);
    memcpy(s->data[COLUMN_GIVEN].data, x, (size_t)(padded_rows(s->count) * width) * sizeof *x);
    s->present[COLUMN_GIVEN] = true;
    for (int c = 0; c < s->dim; c++)
        for (int64_t row = 0; row < s->count && box_period(&sim->box, c) > 0; row++)
            x[row * width + c] =
                wrap_given_coordinate(x[row * width + c], sim->box.lo[c], sim->box.hi[c]);
    return HPC_OK;
}

void hpc_sim_unwrap(particle_sim *sim) {
    store *s = &sim->store;
    if (s->present[COLUMN_GIVEN])
        memcpy(store_column(s, COLUMN_POSITION), store_column(s, COLUMN_GIVEN),
               (size_t)(s->count * row_width(s->dim)) * sizeof(double));
    s->present[COLUMN_GIVEN] = false;
}

hpc_status hpc_sim_check(particle_sim *sim, const char *function) {
    if (sim->checked)
        return HPC_OK;
    TRY(check_settings(sim, function));
    int64_t needs_wrapping = false;
    hpc_status status = check_masses(sim, function);
    status = status == HPC_OK ? check_positions(sim, function, &needs_wrapping) : status;
    TRY(hpc_comm_agree_max(sim->comm, status, &needs_wrapping, 1));
    if (needs_wrapping)
        TRY(wrap_positions(sim));
    sim->checked = true;
    return HPC_OK;
}
