#include "fixed_point/scaled.h"

/* An open direction that does not lie along an axis takes scaled positions beyond the cell on axes
 * that are rounded. They stay exact up to this power of two times its size. */
enum {
    OPEN_HEADROOM_BITS = 6
};

static void round_edges(int dim, const skewed_cell *cell, const fixed_law *law, scaled_frame *f) {
    const tiling *given = &cell->reduced;
    double size = 0, step[3] = {0, 0, 0}, coarsest = 0;
    for (int k = 0; k < given->count; k++)
        size += sqrt(dot3(given->edge[k], given->edge[k])) / law->length;
    for (int c = 0; c < dim; c++) {
        bool periodic = false, open = false;
        for (int k = 0; k < dim; k++) {
            periodic |= k < given->count && given->edge[k][c] != 0;
            open |= k >= given->count && cell->upright[k][c] != 0;
        }
        step[c] = fmax(periodic ? ldexp(1, ilogb(size) - 50 + (open ? OPEN_HEADROOM_BITS : 0)) : 0,
                       law->mixed ? ldexp(1, -MIXED_TERM_BITS) : 0);
        f->rounder[c] = 0x1.8p52 * step[c];
        coarsest = fmax(coarsest, step[c]);
    }
    /* A cell of just two ranges is stretched, so that no two images can both be in range. */
    const double stretch =
        fmax(1, (2 * law->range + 16 * coarsest * law->length) / cell->shortest_side);
    f->images.count = given->count;
    for (int k = 0; k < given->count; k++)
        for (int c = 0; c < dim; c++)
            f->images.edge[k][c] =
                (given->edge[k][c] / law->length * stretch + f->rounder[c]) - f->rounder[c];
    hpc_complete_tiling(&f->images);
    f->shortest_period = cell->shortest_side / law->length;
    f->rounding = 8 * coarsest + 2 * size * (stretch - 1);
}

scaled_frame hpc_scaled_frame(int dim, const box *b, const fixed_law *law) {
    scaled_frame f = {.shortest_period = INFINITY};
    for (int c = 0; c < dim; c++) {
        const double side = box_period(b, c) / law->length;
        const double step = fmax(side > 0 ? ldexp(1, ilogb(side) - 51) : 0,
                                 law->mixed ? ldexp(1, -MIXED_TERM_BITS) : 0);
        f.scale[c] = 1 / law->length;
        f.rounder[c] = 0x1.8p52 * step;
        if (side > 0) {
            f.centre[c] = 0.5 * (b->lo[c] + b->hi[c]);
            /* Rounded up, so that no two images of a particle can both be in range. */
            f.period[c] = ceil(side / step) * step;
            f.per_period[c] = 1 / f.period[c];
            f.shortest_period = fmin(f.shortest_period, f.period[c]);
            f.rounding += 0x1p-49 * f.period[c];
        }
    }
    if (b->skewed)
        round_edges(dim, &b->cell, law, &f);
    return f;
}
