#include "space/spline.h"

#include "core/order.h"

#include <math.h>

/* Spare places in a row. */
enum {
    CURVATURE = 5,
    PIVOT = 6,
    SCRATCH = 7
};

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

static double rise(const double *y, int64_t count, int64_t interval) {
    interval = clamp64(interval, 0, count - 2);
    return y[interval + 1] - y[interval];
}

/* The median size of the values that are not 0, or else of all the rises. */
static double typical(const double *y, int64_t count, bool of_rises) {
    double scratch[255];
    const int64_t samples = min64(count - of_rises, HPC_COUNT_OF(scratch));
    int64_t kept = 0;
    for (int64_t k = 0; k < samples; k++) {
        const int64_t i = share_start(count - of_rises, k, samples);
        scratch[kept] = fabs(of_rises ? rise(y, count, i) : y[i]);
        kept += of_rises || y[i] != 0;
    }
    return kept > 0 ? hpc_select(scratch, kept, 1, 0, (kept - 1) / 2) : 0;
}

/* A spline's errors shrink only by a factor of 3.7 a value. Beside a steep part, which falls faster
 * than that, they swamp the force: the curve then swings where the values run one way. */
static bool rings(const double *y, int64_t count, double (*row)[TABLE_ROW]) {
    const double usual = typical(y, count, false);
    double steepest = 0;
    bool swings = false;
    for (int64_t i = 0; i + 1 < count; i++) {
        const double before = rise(y, count, i - 1), own = rise(y, count, i),
                     after = rise(y, count, i + 1), *c = row[i];
        const bool one_way =
            (before >= 0 && own >= 0 && after >= 0) || (before <= 0 && own <= 0 && after <= 0);
        const double allowed =
            0.5 * fabs(own) + 0.02 * fmax(usual, fmax(fabs(y[i]), fabs(y[i + 1])));
        steepest = fmax(steepest, fabs(own));
        for (int quarter = 1; quarter < 4 && one_way; quarter++) {
            const double t = 0.25 * quarter;
            swings |= !(fabs(t * (c[1] + t * (c[2] + t * c[3])) - 0.5 * own) <= allowed);
        }
    }
    return swings && steepest > 10 * typical(y, count, true);
}

/* From the nearest values alone, to fourth order, and held to where the curve runs as they do. */
static double local_slope(const double *y, int64_t count, int64_t i) {
    const double left = rise(y, count, i - 1), right = rise(y, count, i),
                 far_left = rise(y, count, i - 2), far_right = rise(y, count, i + 1);
    const double gentler = fmin(fabs(left), fabs(right));
    if (i == 0 || i == count - 1) {
        const double slope = 1.5 * right - 0.5 * (i == 0 ? far_right : far_left);
        return copysign(fmin(fmax(right < 0 ? -slope : slope, 0), 3 * gentler), right);
    }
    const double slope = i == 1 || i == count - 2
                             ? 0.5 * (left + right)
                             : (7 * (left + right) - far_left - far_right) / 12;
    if ((left < 0) != (right < 0) || gentler == 0)
        return fmin(fmax(slope, -3 * gentler), 3 * gentler);
    return copysign(fmin(fmax(right < 0 ? -slope : slope, gentler / 2), 3 * gentler), right);
}

/* Replaces the slopes that the ringing has reached. The other intervals keep their bits. */
static void calm(const double *y, int64_t count, double (*row)[TABLE_ROW]) {
    for (int64_t i = 0; i < count; i++) {
        const double *last = row[count - 2], local = local_slope(y, count, i);
        const double slope = i < count - 1 ? row[i][1] : last[1] + 2 * last[2] + 3 * last[3];
        const bool sound = fabs(slope - local) <=
                           1e-3 * fmin(fabs(rise(y, count, i - 1)), fabs(rise(y, count, i)));
        row[i][PIVOT] = sound;
        row[i][SCRATCH] = sound ? slope : local;
    }
    for (int64_t i = 0; i + 1 < count; i++) {
        const double here = row[i][SCRATCH], next = row[i + 1][SCRATCH], own = rise(y, count, i);
        if (row[i][PIVOT] != 0 && row[i + 1][PIVOT] != 0)
            continue;
        row[i][1] = here;
        row[i][2] = 3 * own - 2 * here - next;
        row[i][3] = here + next - 2 * own;
    }
}

void hpc_fit_spline(const double *forces, int64_t count, double spacing, double *rows) {
    double(*row)[TABLE_ROW] = (double(*)[TABLE_ROW])rows;
    solve_curvatures(forces, count, row);
    for (int k = 0; k <= TABLE_POTENTIAL; k++)
        row[count - 1][k] = k == 0 ? forces[count - 1] : 0;
    for (int64_t i = 0; i + 1 < count; i++) {
        double here = row[i][CURVATURE], next = row[i + 1][CURVATURE], *c = row[i];
        c[0] = forces[i];
        c[1] = (forces[i + 1] - forces[i]) - (2 * here + next) / 6;
        c[2] = here / 2;
        c[3] = (next - here) / 6;
    }
    if (rings(forces, count, row))
        calm(forces, count, row);
    for (int64_t i = count - 2; i >= 0; i--) {
        double *c = row[i];
        c[TABLE_POTENTIAL] =
            row[i + 1][TABLE_POTENTIAL] + spacing * (c[0] + c[1] / 2 + c[2] / 3 + c[3] / 4);
    }
}
