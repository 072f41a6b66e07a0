#include "io/whole_cell.h"

#include "state/box_settings.h"

#include <math.h>

static void remove_component(double *vector, const double *unit) {
    const double along = dot3(vector, unit);
    for (int c = 0; c < 3; c++)
        vector[c] -= along * unit[c];
}

/* What is left of a vector at right angles to `count` unit vectors, scaled to length 1. Returns the
 * length that was left. */
static double orthonormal(const double *vector, double (*units)[3], int count, double *result) {
    copy_row(result, vector, 3);
    for (int k = 0; k < count; k++)
        remove_component(result, units[k]);
    const double length = hypot(hypot(result[0], result[1]), result[2]);
    for (int c = 0; c < 3 && length > 0; c++)
        result[c] /= length;
    return length;
}

whole_cell hpc_whole_cell(const settings *s, int dim) {
    static const double axes[3][3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    whole_cell cell;
    double units[3][3];
    int count = 0;
    hpc_get_cell(s, cell.origin, cell.edges);
    for (int k = 0; k < 3; k++) {
        cell.boundary[k] = k < dim ? (hpc_boundary)s->boundary[k] : HPC_OPEN;
        if (cell.boundary[k] != HPC_OPEN)
            orthonormal(cell.edges[k], units, count, units[count]), count++;
    }
    /* Last first, so that a plane's third edge is z. One of the three axes always has 0.57 left. */
    for (int k = 2; k >= 0; k--) {
        if (cell.boundary[k] != HPC_OPEN)
            continue;
        for (int tried = 0; tried < 3; tried++)
            if (orthonormal(axes[(k + tried) % 3], units, count, units[count]) > 0.5)
                break;
        copy_row(cell.edges[k], units[count++], 3);
        remove_component(cell.origin, cell.edges[k]);
    }
    hpc_invert_cell(&cell);
    return cell;
}

void hpc_invert_cell(whole_cell *cell) {
    for (int k = 0; k < 3; k++) {
        double units[2][3], *normal = cell->reciprocal[k];
        orthonormal(cell->edges[(k + 1) % 3], units, 0, units[0]);
        orthonormal(cell->edges[(k + 2) % 3], units, 1, units[1]);
        const double height = orthonormal(cell->edges[k], units, 2, normal);
        for (int c = 0; c < 3; c++)
            normal[c] /= height;
    }
}

void hpc_count_images(const whole_cell *cell, const double *wraps, double *image) {
    for (int k = 0; k < 3; k++)
        image[k] = cell->boundary[k] == HPC_PERIODIC ? rint(dot3(wraps, cell->reciprocal[k])) : 0;
}
