#include "io/layout.h"

#include <math.h>
#include <stdio.h>

slot_name hpc_slot_name(slot s) {
    slot_name name;
    const int length = snprintf(name.text, sizeof name.text, "%s",
                                s < SLOT_PX ? column_specs[s / 3].heading : "px");
    if (s % 3 != 0)
        name.text[length - 1] = axis_letter(s % 3);
    return name;
}

static bool needs_momenta(const layout *l) {
    return has_slot(l, SLOT_PX) && !has_slot(l, SLOT_VX);
}

void hpc_layout_begin(const layout *l, int dim, loading *particles) {
    *particles = (loading){.dim = dim, .columns = needs_momenta(l) ? 1U << COLUMN_VELOCITY : 0};
    for (column c = 0; c < COLUMNS; c++)
        particles->columns |= is_in_text(c) && has_slot(l, 3 * (slot)c) ? 1U << c : 0;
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
    for (column c = 0; c < COLUMNS; c++) {
        if (!(particles->columns >> c & 1))
            continue;
        const slot first = 3 * (slot)c;
        const double *from = values + first;
        if (column_has(c, NOT_NEGATIVE) && *from < 0)
            return BAD_LINE(file, "the %s is %g; it must not be negative",
                            hpc_slot_name(first).text, *from);
        if (column_has(c, VECTOR) && particles->dim == 2 && from[2] != 0)
            return BAD_LINE(file, "%s is %g, but the file has 2 dimensions",
                            hpc_slot_name(first + 2).text, from[2]);
        copy_row(to, from, column_values(particles->dim, c));
        to += column_values(particles->dim, c);
    }
    return hpc_loading_add(particles, record, 1);
}
