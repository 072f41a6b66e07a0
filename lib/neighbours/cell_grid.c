#include "neighbours/cell_grid.h"

#include "core/order.h"
#include "neighbours/locate.h"

#include <math.h>

enum {
    EXTENT_SAMPLES = 256,
    CROWDING_SAMPLES = 1024
};

static extent sample_bounds(int dim, const box *b, const double *x, int64_t count) {
    const int64_t samples = min64(count, EXTENT_SAMPLES), tail = samples / 16;
    double sample[EXTENT_SAMPLES];
    extent e = {{0}, {0}, 0};
    for (int c = 0; c < dim && count > 0; c++) {
        double least = INFINITY, most = -INFINITY;
        for (int64_t s = 0; s < samples; s++) {
            sample[s] = x[sample_index(count, s, samples) * row_width(dim) + c];
            least = fmin(least, sample[s]);
            most = fmax(most, sample[s]);
        }
        double low = hpc_select(sample, samples, 1, 0, tail);
        double high = hpc_select(sample, samples, 1, 0, samples - 1 - tail), width = high - low;
        double unseen = samples < count ? 0.03 * width : 0;
        e.lo[c] = fmax(least - unseen, low - width);
        e.hi[c] = fmin(most + unseen, high + width);
        if (b->boundary[c] != HPC_OPEN) {
            e.lo[c] = fmin(fmax(e.lo[c], b->lo[c]), b->hi[c]);
            e.hi[c] = fmax(fmin(e.hi[c], b->hi[c]), e.lo[c]);
        }
    }
    return e;
}

/* The longest whole fraction of a periodic side within `most`. A lattice would be wound onto itself
 * by a number of turns that shares a factor with its own count, so small factors are avoided. On a
 * side so long that the rounding of the fraction would matter, it is a power of two. */
static double fraction_of(double side, double most, double list_radius, int extra_turns) {
    const double least = ceil(side / most);
    if (least <= 1)
        return side;
    if (side > 0x1p34 * list_radius)
        return ldexp(side, -ilogb(least) - 1);
    int64_t turns = (int64_t)least + extra_turns;
    while (least > 10 && (turns % 2 == 0 || turns % 3 == 0 || turns % 5 == 0 || turns % 7 == 0))
        turns++;
    return side / (double)turns;
}

static ring ring_of(double period, double origin) {
    return (ring){period, 1 / period, fmod(origin, period) / period + 0.5};
}

/* The cells wanted on each axis, cut down evenly until they fit the budget. */
static bool fold_to_budget(int dim, double *cells, double budget) {
    bool folded = false;
    for (double total = 0; (total = cells[0] * cells[1] * cells[2]) > budget; folded = true) {
        int long_axes = 0;
        for (int c = 0; c < dim; c++)
            long_axes += cells[c] > 3;
        double factor = 0.99 * pow(budget / total, 1.0 / long_axes);
        for (int c = 0; c < dim; c++)
            cells[c] = cells[c] > 3 ? fmax(3, floor(cells[c] * factor)) : cells[c];
    }
    return folded;
}

grid hpc_plan_grid(int dim, const box *b, const extent *occupied, int64_t count,
                   double list_radius) {
    const double cell = fmax(list_radius, occupied->least_cell) * (1 + 0x1p-16),
                 longest_fine = 61.8 * list_radius;
    grid g = {.dim = dim, .cells = {1, 1, 1}, .exact_beyond = 0x1p30 * list_radius};
    double cells[3] = {1, 1, 1};
    for (int c = 0; c < dim; c++) {
        /* An empty cell at either end keeps particles off the seam of the ring. */
        double side = box_period(b, c), needed = occupied->hi[c] - occupied->lo[c] + 2.5 * cell;
        double length = side > 0 ? fraction_of(side, 2 * needed, list_radius, 0) : needed;
        cells[c] = fmin(ceil(length / cell), 0x1p30);
    }
    bool folded = fold_to_budget(dim, cells, (double)most_cells(count));
    for (int c = 0; c < dim; c++) {
        /* Unequal rings, or a diagonal line would be folded onto itself. */
        int stagger = folded && cells[c] > 8 ? c : 0;
        double side = box_period(b, c), period = (cells[c] - stagger) * cell;
        double fine_period =
            side > 0 ? fraction_of(side, longest_fine, list_radius, 0) : longest_fine;
        if (side > 0)
            period = fraction_of(side, cells[c] * cell * (1 + 0x1p-40), list_radius, stagger);
        g.cells[c] = (int32_t)fmax(1, fmin(cells[c], floor(period / cell * (1 + 0x1p-40))));
        g.coarse[c] = ring_of(period, period == side ? b->lo[c] : occupied->lo[c] - 1.125 * cell);
        g.fine_period[c] = fine_period;
        g.fine_factor[c / 2] |= (uint32_t)(fine_period / list_radius * FINE_RADIUS) << (c % 2 * 16);
    }
    return g;
}

/* The pairs of a sample that share a cell. */
static int64_t crowding(const grid *g, const double *x, int64_t count) {
    int64_t key[CROWDING_SAMPLES], pairs = 0;
    const int64_t samples = min64(count, CROWDING_SAMPLES);
    for (int64_t s = 0; s < samples; s++) {
        const double *row = x + sample_index(count, s, samples) * row_width(g->dim);
        key[s] = (int64_t)(g->dim == 2 ? cell_of(2, g, row, is_far(2, g, row))
                                       : cell_of(3, g, row, is_far(3, g, row)));
    }
    hpc_sort_rows(key, samples, 1);
    for (int64_t s = 1, equal = 0; s < samples; s++)
        pairs += equal = key[s] == key[s - 1] ? equal + 1 : 0;
    return pairs;
}

/* Where space is wound round the grid, regularly spaced particles may all land in a few cells.
 * Wider cells are then tried, up to those that need no winding. */
extent hpc_sample_extent(int dim, const box *b, const double *x, int64_t count,
                         double list_radius) {
    extent e = sample_bounds(dim, b, x, count);
    double cells = 1, longest = 0;
    for (int c = 0; c < dim; c++) {
        cells *= 1 + (e.hi[c] - e.lo[c]) / list_radius;
        longest = fmax(longest, e.hi[c] - e.lo[c]);
    }
    if (cells < 2 * (double)most_cells(count))
        return e;
    double unwound = longest;
    for (double fit = 1; fit < (double)count && unwound > list_radius;) {
        unwound *= 0.8;
        fit = 1;
        for (int c = 0; c < dim; c++)
            fit *= 1 + (e.hi[c] - e.lo[c]) / unwound;
    }
    const double widths[] = {0, 1.37 * list_radius, 1.93 * list_radius,
                             sqrt(list_radius) * sqrt(unwound), unwound};
    int64_t least = INT64_MAX;
    for (int k = 0; k < HPC_COUNT_OF(widths) && least > 8; k++) {
        extent trial = e;
        trial.least_cell = widths[k];
        const grid g = hpc_plan_grid(dim, b, &trial, count, list_radius);
        const int64_t pairs = crowding(&g, x, count);
        if (pairs < least / 2)
            least = pairs, e = trial;
    }
    return e;
}
