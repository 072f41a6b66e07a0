#include "space/cell.h"

#include <math.h>
#include <string.h>

static void scale(double *to, const double *from, double factor) {
    for (int c = 0; c < 3; c++)
        to[c] = from[c] * factor;
}

static double length_of(const double *v) {
    return sqrt(dot3(v, v));
}

/* Makes axes[count] the unit vector along what v has beyond the earlier axes. Returns
 * that length. */
static double add_axis(double (*axes)[3], int count, const double *v) {
    double *rest = memcpy(axes[count], v, sizeof *axes);
    /* The second round takes off the rounding of the first. */
    for (int k = 0; k < 2 * count; k++) {
        const double along = dot3(rest, axes[k % count]);
        for (int c = 0; c < 3; c++)
            rest[c] -= along * axes[k % count][c];
    }
    const double length = length_of(rest);
    for (int c = 0; c < 3 && length > 0; c++)
        rest[c] /= length;
    return length;
}

/* A plane keeps z for its last axis. */
static void complete_axes(int dim, double (*axes)[3], int count) {
    static const double unit[3][3] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
    for (; count < 3; count++) {
        int best = 2;
        double longest = 0;
        for (int c = 0; c < dim && count < dim; c++) {
            const double length = add_axis(axes, count, unit[c]);
            best = length > longest ? c : best;
            longest = fmax(longest, length);
        }
        add_axis(axes, count, unit[best]);
    }
}

bool hpc_edges_are_flat(const double (*edge)[3]) {
    double axes[3][3], filled = 1;
    for (int k = 0, count = 0; k < 3; k++)
        if (length_of(edge[k]) > 0)
            filled *= add_axis(axes, count++, edge[k]) / length_of(edge[k]);
    return !(filled > 0x1p-40);
}

static void stand_upright(const tiling *l, double (*axes)[3], double *side) {
    for (int k = 0; k < l->count; k++)
        side[k] = add_axis(axes, k, l->edge[k]);
}

void hpc_complete_tiling(tiling *l) {
    double axes[3][3], side[3];
    stand_upright(l, axes, side);
    for (int k = 0; k < l->count; k++)
        scale(l->per_edge[k], axes[k], 1 / side[k]);
}

/* The method of Lenstra, Lenstra and Lovasz, which never shortens the orthorhombic cell's shortest
 * side. */
static void reduce(tiling *l) {
    for (int k = 1, rounds = 0; k < l->count && rounds < 10000; rounds++) {
        double axes[3][3], side[3], *edge = l->edge[k];
        stand_upright(l, axes, side);
        for (int j = k - 1; j >= 0; j--) {
            const double times = rint(dot3(edge, axes[j]) / side[j]);
            for (int c = 0; c < 3; c++)
                edge[c] = fma(-times, l->edge[j][c], edge[c]);
        }
        const double lean = dot3(edge, axes[k - 1]);
        if (side[k] * side[k] + lean * lean >= 0.99 * side[k - 1] * side[k - 1]) {
            k++;
            continue;
        }
        memcpy(axes[0], edge, sizeof *axes);
        memcpy(edge, l->edge[k - 1], sizeof *axes);
        memcpy(l->edge[k - 1], axes[0], sizeof *axes);
        k -= k > 1;
    }
    hpc_complete_tiling(l);
}

/* Sets the unit normal of the face that the other two edges span, and returns the width there. */
static double find_face(double (*edge)[3], int k, double *normal) {
    double axes[3][3];
    add_axis(axes, 0, edge[(k + 1) % 3]);
    add_axis(axes, 1, edge[(k + 2) % 3]);
    const double width = add_axis(axes, 2, edge[k]);
    memcpy(normal, axes[2], sizeof *axes);
    return width;
}

/* An open edge that is 0 is taken at right angles to the others. */
static void find_duals(int dim, unsigned periodic, skewed_cell *cell) {
    double axes[3][3], whole[3][3], size = length_of(cell->origin);
    int count = 0;
    cell->volume = 1;
    for (int k = 0; k < 3; k++) {
        size += length_of(cell->edge[k]);
        if (length_of(cell->edge[k]) > 0)
            cell->volume *= add_axis(axes, count++, cell->edge[k]);
    }
    complete_axes(dim, axes, count);
    for (int k = 0; k < 3; k++)
        memcpy(whole[k], length_of(cell->edge[k]) > 0 ? cell->edge[k] : axes[count++],
               sizeof *whole);
    for (int k = 0; k < dim; k++) {
        double normal[3];
        const double width = find_face(whole, k, normal);
        scale(cell->dual[k], normal, periodic >> k & 1 ? 1 / width : 0);
        cell->slack[k] = fmin(0x1p-48 * size / width, 0x1p-8);
    }
}

skewed_cell hpc_skewed_cell(int dim, const double *origin, const double (*edge)[3],
                            unsigned periodic) {
    skewed_cell cell = {.shortest_side = INFINITY};
    tiling *l = &cell.reduced;
    double whole[3][3];
    memcpy(cell.origin, origin, sizeof cell.origin);
    memcpy(cell.edge, edge, sizeof cell.edge);
    find_duals(dim, periodic, &cell);
    for (int k = 0; k < dim; k++) {
        cell.centre[k] = origin[k] + 0.5 * (edge[0][k] + edge[1][k] + edge[2][k]);
        if (periodic >> k & 1)
            memcpy(l->edge[l->count++], edge[k], sizeof *edge);
    }
    reduce(l);
    stand_upright(l, cell.upright, cell.side);
    complete_axes(dim, cell.upright, l->count);
    for (int k = 0; k < 3; k++)
        memcpy(whole[k], k < l->count ? l->edge[k] : cell.upright[k], sizeof *whole);
    for (int k = 0; k < 3; k++) {
        const double width = find_face(whole, k, cell.across[k]);
        cell.width[k] = k < l->count ? width : 0;
        cell.shortest_side =
            k < l->count ? fmin(cell.shortest_side, cell.side[k]) : cell.shortest_side;
    }
    cell.limit = 0x1p40 * cell.shortest_side;
    return cell;
}
