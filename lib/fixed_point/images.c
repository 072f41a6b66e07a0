#include "fixed_point/images.h"

/* The next layer of orthorhombic cells is displaced. A shift index leads to the orthorhombic cell
 * of that layer which is nearest to being in line, or to one beside it, and these three cover half
 * a side either way. */
static void shift_in_cell(const skewed_cell *cell, const scaled_frame *frame, const int *steps,
                          double *upright, double *scaled_positions) {
    const tiling *l = &cell->reduced;
    for (int k = l->count - 1; k >= 0; k--) {
        const double times = steps[k] - rint(upright[k] / cell->side[k]);
        for (int c = 0; c < 3; c++) {
            upright[c] += times * dot3(l->edge[k], cell->upright[c]);
            scaled_positions[c] += times * frame->images.edge[k][c];
        }
    }
}

void hpc_find_images(const search_grid *r, const scaled_frame *frame, const skewed_cell *cell,
                     image_table *table, fixed_pass *pass) {
    for (int shift_index = 0; shift_index < SHIFTS; shift_index++) {
        int steps[3] = {0};
        double upright[3] = {0}, *scaled_positions = pass->shift[shift_index];
        table->exists[shift_index] = true;
        for (int k = 0; k < 3; k++) {
            table->exists[shift_index] &= r->periodic[k] || periods_along(shift_index, k) == 0;
            if (r->axis[k] >= 0)
                steps[r->axis[k]] = periods_along(shift_index, k);
        }
        for (int c = 0; c < 3; c++)
            scaled_positions[c] = steps[c] * frame->period[c];
        if (cell)
            shift_in_cell(cell, frame, steps, upright, scaled_positions);
        for (int k = 0; k < 3; k++) {
            table->in_grid_units[shift_index][k] =
                cell && r->axis[k] >= 0 ? (int32_t)rint(upright[r->axis[k]] * r->per_unit)
                                        : periods_along(shift_index, k) * r->extent[k];
            pass->shift_in_steps[shift_index][k] =
                (uint32_t)(int64_t)(scaled_positions[k] * 0x1p24);
        }
    }
}
