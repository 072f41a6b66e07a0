#include "fixed/images.h"

/* As in a wall, the next layer of bricks is displaced. A way leads to the brick of that layer which
 * is nearest to being in line, or to one beside it, and these three cover half a side either way.
 */
static void shift_in_cell(const skewed_cell *cell, const site_frame *frame, const int *steps,
                          double *upright, double *sites) {
    const tiling *l = &cell->reduced;
    for (int k = l->count - 1; k >= 0; k--) {
        const double times = steps[k] - rint(upright[k] / cell->side[k]);
        for (int c = 0; c < 3; c++) {
            upright[c] += times * dot3(l->edge[k], cell->upright[c]);
            sites[c] += times * frame->images.edge[k][c];
        }
    }
}

void hpc_find_images(const ruler *r, const site_frame *frame, const skewed_cell *cell,
                     image_table *table, fixed_pass *pass) {
    for (int way = 0; way < WAYS; way++) {
        int steps[3] = {0};
        double upright[3] = {0}, *sites = pass->shift[way];
        table->exists[way] = true;
        for (int k = 0; k < 3; k++) {
            table->exists[way] &= r->periodic[k] || way_shift(way, k) == 0;
            if (r->axis[k] >= 0)
                steps[r->axis[k]] = way_shift(way, k);
        }
        for (int c = 0; c < 3; c++)
            sites[c] = steps[c] * frame->period[c];
        if (cell)
            shift_in_cell(cell, frame, steps, upright, sites);
        for (int k = 0; k < 3; k++) {
            table->in_marks[way][k] = cell && r->axis[k] >= 0
                                          ? (int32_t)rint(upright[r->axis[k]] * r->per_unit)
                                          : way_shift(way, k) * r->extent[k];
            pass->shift_in_steps[way][k] = (uint32_t)(int64_t)(sites[k] * 0x1p24);
        }
    }
}
