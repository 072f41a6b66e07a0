#include "io/layout.h"

#include <math.h>

static const slot first_slot[] = {SLOT_X, SLOT_VX, SLOT_MASS, SLOT_FX, SLOT_RADIUS, SLOT_DRAG};

const char *hpc_slot_name(slot s) {
    static const char *const names[SLOTS] = {"x",  "y",  "z",      "vx",   "vy", "vz", "mass", "fx",
                                             "fy", "fz", "radius", "drag", "px", "py", "pz"};
    return names[s];
}

static bool needs_momenta(const layout *l) {
    return has_slot(l, SLOT_PX) && !has_slot(l, SLOT_VX);
}

void hpc_layout_begin(const layout *l, int dim, loading *particles) {
    *particles = (loading){.dim = dim, .columns = needs_momenta(l) ? 1U << COLUMN_VELOCITY : 0};
    for (column c = 0; c <= COLUMN_DRAG; c++)
        particles->columns |= has_slot(l, first_slot[c]) ? 1U << c : 0;
}

hpc_status hpc_layout_add_row(const layout *l, const lines *file, double *values,
                              loading *particles) {
    double record[LONGEST_RECORD], *to = record;
    for (int c = 0; c < 3 && needs_momenta(l); c++) {
        values[SLOT_VX + c] = values[SLOT_PX + c] / values[SLOT_MASS];
        if (!isfinite(values[SLOT_VX + c]))
            return BAD_LINE(file, "a momentum over a mass of %g gives no velocity",
                            values[SLOT_MASS]);
    }
    for (column c = 0; c <= COLUMN_DRAG; c++) {
        if (!(particles->columns >> c & 1))
            continue;
        const double *from = values + first_slot[c];
        if (!is_vector(c) && *from < 0)
            return BAD_LINE(file, "the %s is %g; it must not be negative",
                            hpc_slot_name(first_slot[c]), *from);
        if (is_vector(c) && particles->dim == 2 && from[2] != 0)
            return BAD_LINE(file, "%s is %g, but the file has 2 dimensions",
                            hpc_slot_name((slot)(first_slot[c] + 2)), from[2]);
        copy_row(to, from, column_values(particles->dim, c));
        to += column_values(particles->dim, c);
    }
    return hpc_loading_add(particles, record, 1);
}
