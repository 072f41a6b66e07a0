#include "pairs/law.h"

#include <math.h>

static pair_law law_below(law_kind kind, double cutoff) {
    return (pair_law){.kind = kind, .cutoff = cutoff, .range2 = nextafter(cutoff * cutoff, 0)};
}

pair_law hpc_soft_law(double cutoff, double min_distance) {
    return (pair_law){.kind = LAW_SOFT,
                      .cutoff = cutoff,
                      .range2 = cutoff * cutoff,
                      .min_distance2 = min_distance * min_distance};
}

pair_law hpc_lennard_jones_law(double epsilon, double sigma, double cutoff) {
    pair_law law = law_below(LAW_LENNARD_JONES, cutoff);
    law.sigma2 = sigma * sigma;
    law.attraction = 24 * epsilon / law.sigma2;
    law.repulsion = 48 * epsilon / law.sigma2;
    law.four_epsilon = 4 * epsilon;
    return law;
}

pair_law hpc_callback_law(double cutoff, hpc_pair_callback callback, void *user) {
    pair_law law = law_below(LAW_CALLBACK, cutoff);
    law.callback = callback;
    law.user = user;
    return law;
}

enum {
    CURVATURE = 5,
    PIVOT = 6
}; /* spare places in a row */

/* Second derivatives of the not-a-knot spline, which is exact for cubics. With equal spacing, those
 * next to the ends are plain second differences, and the rest is a tridiagonal system. */
static void solve_curvatures(const double *y, int64_t count, double (*row)[TABLE_ROW]) {
    for (int64_t i = 0; i < count; i++) {
        int64_t at = clamp64(i, 1, count - 2);
        row[i][CURVATURE] = count > 2 ? (y[at + 1] - y[at]) - (y[at] - y[at - 1]) : 0;
        row[i][PIVOT] = 0;
    }
    if (count < 4)
        return;
    for (int64_t i = 2; i < count - 2; i++) {
        row[i][PIVOT] = 1 / (4 - row[i - 1][PIVOT]);
        row[i][CURVATURE] = (6 * row[i][CURVATURE] - row[i - 1][CURVATURE]) * row[i][PIVOT];
    }
    for (int64_t i = count - 3; i >= 2; i--)
        row[i][CURVATURE] -= row[i][PIVOT] * row[i + 1][CURVATURE];
    row[0][CURVATURE] = 2 * row[1][CURVATURE] - row[2][CURVATURE];
    row[count - 1][CURVATURE] = 2 * row[count - 2][CURVATURE] - row[count - 3][CURVATURE];
}

pair_law hpc_table_law(double first, double cutoff, const double *forces, int64_t count,
                       double *table) {
    pair_law law = law_below(LAW_TABLE, cutoff);
    law.first = first;
    law.intervals = (double)(count - 1);
    law.spacing = (cutoff - first) / law.intervals;
    law.per_spacing = law.intervals / (cutoff - first);
    law.table = table;
    double(*row)[TABLE_ROW] = (double(*)[TABLE_ROW])table;
    solve_curvatures(forces, count, row);
    /* The last row serves a distance that rounds up to the cutoff. */
    for (int k = 0; k <= TABLE_POTENTIAL; k++)
        row[count - 1][k] = k == 0 ? forces[count - 1] : 0;
    for (int64_t i = count - 2; i >= 0; i--) {
        double here = row[i][CURVATURE], next = row[i + 1][CURVATURE], *c = row[i];
        c[0] = forces[i];
        c[1] = (forces[i + 1] - forces[i]) - (2 * here + next) / 6;
        c[2] = here / 2;
        c[3] = (next - here) / 6;
        c[TABLE_POTENTIAL] =
            row[i + 1][TABLE_POTENTIAL] + law.spacing * (c[0] + c[1] / 2 + c[2] / 3 + c[3] / 4);
    }
    return law;
}
