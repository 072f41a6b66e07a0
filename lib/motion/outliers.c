#include "motion/outliers.h"

#include "core/order.h"

#include <math.h>
#include <string.h>

enum {
    SPEED_SAMPLES = 128
};

/* Few of even a billion thermal particles are twice as fast as the fastest twentieth. */
static double least_speed2(int dim, const double *v, int64_t count) {
    double speed2[SPEED_SAMPLES];
    for (int64_t s = 0; s < SPEED_SAMPLES; s++)
        speed2[s] = row_length2(dim, v + sample_index(count, s, SPEED_SAMPLES) * row_width(dim));
    return 6 * hpc_select(speed2, SPEED_SAMPLES, 1, 0, SPEED_SAMPLES - SPEED_SAMPLES / 20);
}

/* It stops as soon as the clearance is under `needed`. */
static double clearance_of(int dim, const box *b, const double *x, int64_t count, int64_t row,
                           double needed) {
    double least2 = INFINITY;
    /* Rows that are close in memory are often close in space. */
    for (int64_t k = 1, other = row; k < count && least2 > needed * needed; k++) {
        other = other + 1 < count ? other + 1 : 0;
        const double apart2 =
            nearest_distance2(dim, b, x + row * row_width(dim), x + other * row_width(dim));
        least2 = apart2 < least2 ? apart2 : least2;
    }
    return sqrt(least2);
}

void hpc_find_outliers(outliers *found, int dim, const box *b, const motion_rows *rows,
                       int64_t count, double dt, double displacement, double list_radius) {
    const bool had_some = found->count > 0;
    found->count = 0;
    if (count < SPEED_SAMPLES)
        return;
    const double fast2 = least_speed2(dim, rows->v, count);
    if (!had_some && !(displacement * displacement > fast2 * dt * dt))
        return;
    int fast = 0;
    for (int64_t row = 0; row < count && fast <= MOST_OUTLIERS; row++)
        if (row_length2(dim, rows->v + row * row_width(dim)) > fast2 && fast++ < MOST_OUTLIERS)
            found->of[fast - 1].row = row;
    for (int k = 0; k < fast && fast <= MOST_OUTLIERS; k++) {
        const int64_t row = found->of[k].row;
        const double needed =
            2 * list_radius + 2 * fabs(dt) * sqrt(row_length2(dim, rows->v + row * row_width(dim)));
        const double clearance = clearance_of(dim, b, rows->x, count, row, needed);
        if (clearance > needed)
            found->of[found->count++] = (struct outlier){row, clearance, 0};
    }
}

/* Returns the next fast outlier after the group. */
static int move_group(outliers *all, int next, const move_kernels *kernels, const move_job *job,
                      int64_t first, int64_t count, const double *pair, move_report *report) {
    const int dim = job->rule->dim;
    const int64_t width = row_width(dim);
    const double displacement2 = report->displacement2, *x = job->rows.x + first * width;
    double before[ROW_GROUP * WIDEST_ROW];
    memcpy(before, x, (size_t)(count * width) * sizeof *x);
    kernels->move(job, first, count, pair, report);
    report->displacement2 = displacement2;
    for (int64_t i = 0; i < count; i++) {
        const double moved2 =
            nearest_distance2(dim, &job->rule->bounds, before + i * width, x + i * width);
        if (next < all->count && all->of[next].row == first + i)
            all->of[next++].since_build += sqrt(moved2);
        else
            report->displacement2 = fmax(report->displacement2, moved2);
    }
    return next;
}

void hpc_move_with_outliers(outliers *all, const move_kernels *kernels, const move_job *job,
                            int64_t first, int64_t count, const double *pair, move_report *report) {
    const int64_t width = row_width(job->rule->dim), end = first + count;
    int next = 0;
    while (next < all->count && all->of[next].row < first)
        next++;
    for (int64_t row = first, rows = 0; row < end;
         row += rows, pair = pair ? pair + rows * width : NULL) {
        const int64_t group =
            next < all->count ? all->of[next].row / ROW_GROUP * ROW_GROUP : INT64_MAX;
        rows = min64(end - row, group > row ? group - row : ROW_GROUP);
        if (group > row)
            kernels->move(job, row, rows, pair, report);
        else
            next = move_group(all, next, kernels, job, row, rows, pair, report);
    }
}

bool hpc_outliers_are_clear(const outliers *all, double since_build, double cutoff) {
    /* Two fast outliers may be heading for each other. */
    for (int k = 0; k < all->count; k++)
        since_build = fmax(since_build, all->of[k].since_build);
    for (int k = 0; k < all->count; k++)
        if (!(1.001 * (all->of[k].since_build + since_build + cutoff) < all->of[k].clearance))
            return false;
    return true;
}
