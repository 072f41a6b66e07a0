#include "step/resolution.h"

#include "step/driver.h"
#include "step/measure.h"

#include <inttypes.h>

/* Contacts that are only beginning or ending do no harm beside harder ones that are to come. */
static bool can_press_harder(const sim_state *state) {
    const store *s = &state->store;
    const resolved_contact *least = &state->force.fixed.resolved;
    const double *v = store_column(s, COLUMN_VELOCITY), *mass = store_column(s, COLUMN_MASS),
                 *external = store_column(s, COLUMN_EXTERNAL);
    const int64_t width = row_width(s->dim);
    if (state->term_flags || state->settings.barostat.axes != 0 ||
        (has_thermostat(&state->settings) && state->settings.temperature >= least->energy))
        return true;
    for (int64_t row = 0; row < s->count; row++)
        if ((mass ? mass[row] : s->fallback[COLUMN_MASS]) * row_length2(s->dim, v + row * width) >=
                2 * least->energy ||
            (external &&
             row_length2(s->dim, external + row * width) >= least->force * least->force))
            return true;
    return false;
}

hpc_status hpc_check_resolution(sim_run *run, const char *function) {
    const resolved_contact *least = &run->state.force.fixed.resolved;
    TRY(hpc_run_catch_up(run));
    int64_t presses = can_press_harder(&run->state);
    TRY(hpc_comm_agree_max(run->comm, HPC_OK, &presses, 1));
    if (presses)
        return HPC_OK;
    TRY(hpc_find_energy_and_virial(run));
    const double *totals = run->energy_and_virial;
    /* This is the mean of the overlaps, weighted by their forces. */
    const double overlap = totals[1] > 0 ? least->power * totals[0] / totals[1] : INFINITY;
    if (overlap < least->overlap)
        return BAD_ARGUMENT(
            "%s: at step %" PRId64
            " the spheres overlap by about %.2g of a diameter, and HPC_PRECISION_MIXED needs %.2g "
            "to get their forces right to 1%%; use HPC_PRECISION_DOUBLE",
            function, run->state.clock.steps, overlap, least->overlap);
    return HPC_OK;
}
