#include "state/fit.h"

#include "core/error.h"
#include "core/values.h"
#include "fixed_point/scaled.h"
#include "space/boundaries.h"
#include "space/supercell.h"

#include <float.h>
#include <inttypes.h>
#include <string.h>

static hpc_status check_force_in_cell(const char *function, const pair_force *f,
                                      const skewed_cell *cell) {
    const double longest = fmax(cell->side[0], fmax(cell->side[1], cell->side[2]));
    if (f->family == FAMILY_GRAVITY)
        return BAD_ARGUMENT("%s: the cell is periodic, which direct gravity cannot serve: its sum "
                            "over periodic images does not converge",
                            function);
    if (f->family == FAMILY_ORDERED)
        return BAD_ARGUMENT("%s: the cell is skewed, which this force cannot serve; set the force "
                            "with particle_sim_set_pair_force, as a table if need be",
                            function);
    if (f->cutoff > 0 && longest > LONGEST_SIDE_IN_RANGES * f->cutoff)
        return BAD_ARGUMENT("%s: the cell is %g long, over 2^36 cutoffs of %g, which would leave "
                            "too few digits for the distances; make that edge open",
                            function, longest, f->cutoff);
    return HPC_OK;
}

/* The least distance between periodic faces. A skewed cell of just two cutoffs may have lost a
 * little in being rotated. */
static double narrowest_width(int dim, const box *b) {
    double width = b->skewed ? b->cell.shortest_side / (1 - 0x1p-44) : INFINITY;
    for (int c = 0; c < dim; c++)
        width = box_period(b, c) > 0 ? fmin(width, box_period(b, c)) : width;
    return width;
}

bool hpc_needs_supercell(int dim, const pair_force *f, const box *b) {
    return (f->kind == FORCE_BY_OPTIONS || f->kind == FORCE_METAL) &&
           narrowest_width(dim, b) < 2 * f->cutoff;
}

static hpc_status check_supercell(const char *function, const sim_state *s, const box *b) {
    const int dim = s->store.dim;
    const supercell whole = hpc_supercell_for(dim, b, s->force.cutoff);
    const double particles = copies_in(&whole) * (double)s->total;
    if (s->exclusions.span > 0)
        return BAD_ARGUMENT("%s: the cell is %g wide, less than two cutoffs of %g, which the "
                            "exclusions between bonded particles need",
                            function, narrowest_width(dim, b), s->force.cutoff);
    if (copies_in(&whole) > 16384 || particles > MOST_PARTICLES ||
        (whole.periodic == dim && particles / whole.widths > 32768))
        return BAD_ARGUMENT("%s: the cell is only %g wide, so a cutoff of %g would need %.3g "
                            "images of it, with %.3g particles; check the units",
                            function, narrowest_width(dim, b), s->force.cutoff, copies_in(&whole),
                            particles);
    return HPC_OK;
}

hpc_status hpc_check_force_in_box(const char *function, const sim_state *s, const box *b) {
    const pair_force *f = &s->force;
    const int dim = s->store.dim;
    const bool is_replicated = hpc_needs_supercell(dim, f, b);
    TRY(is_replicated ? check_supercell(function, s, b) : HPC_OK);
    if (narrowest_width(dim, b) < 2 * s->settings.pair_cutoff)
        return BAD_ARGUMENT(
            "%s: the cell is %g wide, less than two cutoffs of %g, which the pair thermostat needs",
            function, narrowest_width(dim, b), s->settings.pair_cutoff);
    TRY(b->skewed ? check_force_in_cell(function, f, &b->cell) : HPC_OK);
    if (b->skewed && !is_replicated && narrowest_width(dim, b) < 2 * f->cutoff)
        return BAD_ARGUMENT("%s: the cell has a width of %.17g between periodic faces, less than "
                            "two cutoffs of %.17g",
                            function, b->cell.shortest_side, f->cutoff);
    for (int c = 0; c < dim; c++) {
        const double side = box_period(b, c);
        if (side > 0 && f->family == FAMILY_GRAVITY)
            return BAD_ARGUMENT("%s: axis %c is periodic, which direct gravity cannot serve: its "
                                "sum over periodic images does not converge",
                                function, axis_letter(c));
        if (acting_family(f) == FAMILY_FIXED_POINT && side > LONGEST_SIDE_IN_RANGES * f->cutoff)
            return BAD_ARGUMENT(
                "%s: the periodic side along %c is %g, over 2^36 cutoffs of %g, which would leave "
                "too few digits for the distances; make that axis open",
                function, axis_letter(c), side, f->cutoff);
        if (side > 0 && side < 2 * f->cutoff && !is_replicated)
            return BAD_ARGUMENT(
                "%s: the periodic side along %c is %.17g, less than two cutoffs of %.17g", function,
                axis_letter(c), side, f->cutoff);
    }
    return HPC_OK;
}

static hpc_status check_force(const char *function, const sim_state *s) {
    const pair_force *f = &s->force;
    if (f->kind == FORCE_CALLBACK && !f->ordered.callback)
        return BAD_ARGUMENT("%s: a checkpoint cannot hold a pair callback; set it again with "
                            "particle_sim_set_pair_callback",
                            function);
    return hpc_check_force_in_box(function, s, &s->box);
}

static hpc_status check_masses(const char *function, const sim_state *state) {
    const store *s = &state->store;
    const double *mass = store_column(s, COLUMN_MASS);
    if (!is_short_range(&state->force) && !has_thermostat(&state->settings))
        return HPC_OK;
    const int64_t row = mass ? hpc_first_outside(mass, s->count, DBL_TRUE_MIN, DBL_MAX)
                        : s->fallback[COLUMN_MASS] > 0 ? s->count
                                                       : 0;
    if (row == s->count)
        return HPC_OK;
    return BAD_ARGUMENT("%s: particle %" PRId64 " has mass 0, which %s cannot act on", function,
                        store_ids(s)[row],
                        is_short_range(&state->force) ? "a short-range force" : "a thermostat");
}

static hpc_status check_positions(const char *function, const sim_state *s,
                                  int64_t *needs_wrapping) {
    const int dim = s->store.dim;
    const double *all = store_column(&s->store, COLUMN_POSITION);
    const int64_t *id = store_ids(&s->store);
    for (int64_t row = 0; row < s->store.count; row++)
        for (int c = 0; c < dim; c++) {
            const double x = all[row * row_width(dim) + c];
            if (x >= s->plain_range[0][c] && x <= s->plain_range[1][c])
                continue;
            if (s->box.boundary[c] == HPC_REFLECT)
                return BAD_ARGUMENT(
                    "%s: particle %" PRId64 " has %c = %.17g, outside the reflecting box [%g, %g]",
                    function, id[row], axis_letter(c), x, s->box.lo[c], s->box.hi[c]);
            if (fabs(x) > LARGEST_COORDINATE || s->box.skewed)
                return FAIL(HPC_ERROR_NUMERIC,
                            "%s: particle %" PRId64 " has %c = %g at step %" PRId64
                            ", beyond the limit of %g",
                            function, id[row], axis_letter(c), x, s->clock.steps,
                            s->box.skewed ? s->box.cell.limit : LARGEST_COORDINATE);
            *needs_wrapping = true;
        }
    for (int64_t row = 0; row < s->store.count && s->box.skewed && !*needs_wrapping; row++) {
        double images[3];
        *needs_wrapping = find_images(dim, &s->box.cell, all + row * row_width(dim), images);
    }
    return HPC_OK;
}

/* Its pull is gm / r^3 times the position, and both r^3 and that quotient must keep
 * their digits. */
static hpc_status check_central_mass(const char *function, const sim_state *s) {
    const int dim = s->store.dim;
    for (int64_t row = 0; row < s->store.count && s->settings.gm != 0; row++) {
        const double *x = store_column(&s->store, COLUMN_POSITION) + row * row_width(dim);
        const double r = fabs(x[0]) + fabs(x[1]) + (dim == 3 ? fabs(x[2]) : 0);
        if (r > 0 && (r < 1 / LARGEST_COORDINATE || fabs(s->settings.gm) / r / r / r < DBL_MIN))
            return FAIL(HPC_ERROR_NUMERIC,
                        "%s: the pull of the central mass on particle %" PRId64
                        ", at about %g, is out of range; use other units",
                        function, store_ids(&s->store)[row], r);
    }
    return HPC_OK;
}

hpc_status hpc_check_fit(const char *function, const sim_state *s, int64_t *needs_wrapping) {
    TRY(check_force(function, s));
    TRY(check_masses(function, s));
    TRY(check_positions(function, s, needs_wrapping));
    return check_central_mass(function, s);
}

hpc_status hpc_check_stepping(const char *function, const sim_state *s) {
    const settings *set = &s->settings;
    const bool overdamped = s->integrator->opening.count == 0 && !s->integrator->whole;
    if (set->dt == 0)
        return BAD_ARGUMENT("%s: no time step dt is set; call particle_sim_set_integrator",
                            function);
    if (has_thermostat(set) && set->dt < 0)
        return BAD_ARGUMENT("%s: dt is %g, but a thermostat cannot run backwards", function,
                            set->dt);
    if (set->barostat.axes != 0 && !has_thermostat(set))
        return BAD_ARGUMENT(
            "%s: the barostat needs a thermostat, whose temperature and seed it takes", function);
    for (int c = 0; c < s->store.dim && set->barostat.axes != 0; c++)
        if (set->boundary[c] == HPC_OPEN)
            return BAD_ARGUMENT("%s: axis %c is open, so there is no volume for the barostat",
                                function, axis_letter(c));
    if (overdamped && s->force.kind == FORCE_CONTACT)
        return BAD_ARGUMENT("%s: HPC_BROWNIAN cannot serve the contact force, since its particles "
                            "have no velocity of their own",
                            function);
    if (overdamped && set->friction == 0)
        return BAD_ARGUMENT(
            "%s: HPC_BROWNIAN needs a friction above 0; call particle_sim_set_thermostat",
            function);
    if (overdamped && s->store.present[COLUMN_DRAG])
        return BAD_ARGUMENT("%s: HPC_BROWNIAN cannot serve HPC_DRAG, since its particles have no "
                            "velocity of their own",
                            function);
    return HPC_OK;
}

void hpc_wrap_positions(sim_state *state) {
    store *s = &state->store;
    double *x = store_column(s, COLUMN_POSITION);
    memcpy(s->data[COLUMN_GIVEN].data, x,
           (size_t)padded_rows(s->count) * row_size(s, COLUMN_GIVEN));
    s->present[COLUMN_GIVEN] = true;
    for (int64_t row = 0; row < s->count; row++)
        wrap_given_position(s->dim, &state->box, x + row * row_width(s->dim));
}
