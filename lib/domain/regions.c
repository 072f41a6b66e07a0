#include "domain/regions.h"

#include "core/order.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    SAMPLES_PER_RANK = 2048,
    FEWEST_SAMPLES = 1 << 15,
    MOST_SAMPLES = 1 << 19
};

/* Each rank fills in its own part of one common sample. */
static hpc_status gather_sample(comm *c, const regions *r, const store *s, int64_t total,
                                double *sample, int64_t samples) {
    int64_t *counts = memset(c->per_rank, 0, (size_t)c->ranks * sizeof *counts), first = 0;
    counts[c->rank] = s->count;
    TRY(hpc_comm_sum(c, counts, c->ranks));
    for (int rank = 0; rank < c->rank; rank++)
        first += counts[rank];
    for (int64_t k = 0; k < samples; k++) {
        int64_t row = sample_index(total, k, samples) - first;
        double scratch[3];
        if (row >= 0 && row < s->count)
            copy_row(sample + k * s->dim,
                     cut_coordinates(r, store_column(s, COLUMN_POSITION) + row * row_width(s->dim),
                                     scratch),
                     s->dim);
    }
    return hpc_comm_sum(c, (int64_t *)sample, samples * s->dim);
}

/* The grid with the least cut surface. A cut across the last axis is a little cheaper, since the
 * particles beside it are together in memory. */
static void choose_grid(regions *r, int ranks, double *sample, int64_t samples) {
    double width[3] = {0}, widest = 0, least = INFINITY;
    for (int c = 0; c < r->dim && samples > 0; c++) {
        width[c] = hpc_select(sample, samples, r->dim, c, samples - 1 - samples / 10);
        width[c] -= hpc_select(sample, samples, r->dim, c, samples / 10);
        widest = fmax(widest, width[c]);
    }
    for (int x = 1; x <= ranks; x++)
        for (int y = 1; ranks % x == 0 && y <= ranks / x; y++) {
            const int along[3] = {x, y, ranks / x / y};
            if (x * y * along[2] != ranks || (r->dim == 2 && along[2] != 1))
                continue;
            double surface = 0;
            for (int c = 0; c < r->dim; c++) {
                int cuts = along[c] - (along[c] == 1 || box_period(&r->box, c) == 0);
                surface += cuts * (1 - 0.05 * c) / (widest > 0 ? width[c] / widest + 1e-6 : 1);
            }
            if (surface < least) {
                least = surface;
                memcpy(r->along, along, sizeof along);
            }
        }
}

static int stride_of(const regions *r, int axis) {
    return axis == 0 ? 1 : axis == 1 ? r->along[0] : r->along[0] * r->along[1];
}

/* Shares `space` and its sample among `pieces` steps along an axis, from rank `first` on. */
static void divide(regions *r, int axis, int first, int pieces, region space, double *sample,
                   int64_t samples) {
    if (pieces == 1 && axis == 0) {
        ((region *)r->of_rank.data)[first] = space;
    } else if (pieces == 1) {
        divide(r, axis - 1, first, r->along[axis - 1], space, sample, samples);
    } else {
        const int low = pieces / 2;
        const int64_t below = samples * low / pieces;
        region upper = space;
        double cut = samples > 0 ? hpc_select(sample, samples, r->dim, axis, below) : 0;
        space.hi[axis] = upper.lo[axis] = fmin(fmax(cut, space.lo[axis]), space.hi[axis]);
        divide(r, axis, first, low, space, sample, below);
        divide(r, axis, first + low * stride_of(r, axis), pieces - low, upper,
               sample + below * r->dim, samples - below);
    }
}

hpc_status hpc_regions_draw(comm *c, regions *r, const store *s, const box *b, int64_t total) {
    const int64_t samples =
        min64(total, clamp64((int64_t)SAMPLES_PER_RANK * c->ranks, FEWEST_SAMPLES, MOST_SAMPLES));
    double *sample = hpc_allocate_zeroed(samples * s->dim, sizeof *sample);
    hpc_status status =
        comm_agree_memory(c, sample && hpc_buffer_reserve(&r->of_rank, c->ranks, sizeof(region)),
                          "the borders between ranks");
    r->dim = s->dim;
    r->space = *b;
    r->box = box_of_depths(b);
    b = &r->box;
    status = status == HPC_OK ? gather_sample(c, r, s, total, sample, samples) : status;
    if (status == HPC_OK) {
        region space;
        for (int axis = 0; axis < 3; axis++) {
            space.lo[axis] = box_period(b, axis) > 0 ? b->lo[axis] : -INFINITY;
            space.hi[axis] = box_period(b, axis) > 0 ? b->hi[axis] : INFINITY;
        }

        choose_grid(r, c->ranks, sample, samples);
        divide(r, r->dim - 1, 0, r->along[r->dim - 1], space, sample, samples);
    }
    free(sample);
    return status;
}

int hpc_regions_owner(const regions *r, const double *x) {
    const region *of = r->of_rank.data;
    int rank = 0;
    for (int axis = r->dim - 1; axis >= 0; axis--) {
        const int stride = stride_of(r, axis);
        for (int left = r->along[axis]; left > 1; left -= left / 2)
            rank += of[rank + left / 2 * stride].lo[axis] <= x[axis] ? left / 2 * stride : 0;
    }
    return rank;
}

/* Never more than the true distance, whatever the rounding. */
static double gap_to(const regions *r, const region *other, int axis, double x) {
    const double lo = other->lo[axis], hi = other->hi[axis], period = box_period(&r->box, axis);
    double gap = x < lo ? lo - x : x > hi ? x - hi : 0;
    if (period > 0 && period - (hi - lo) - gap < gap)
        gap = period - (hi - lo) - gap;
    gap = gap * (1 - 0x1p-20) - 0x1p-48 * period;
    return gap > 0 ? gap : 0;
}

typedef struct enquiry {
    const regions *regions;
    const double *x;
    int own;
    int64_t row;
    parcels *list;
} enquiry;

static void visit(const enquiry *e, int axis, int first, double left2) {
    const regions *r = e->regions;
    for (int k = 0, rank = first; k < r->along[axis]; k++, rank += stride_of(r, axis)) {
        const region *other = (const region *)r->of_rank.data + rank;
        const double gap = gap_to(r, other, axis, e->x[axis]);
        if (gap * gap > left2 || other->lo[axis] == other->hi[axis])
            continue;
        if (axis > 0)
            visit(e, axis - 1, rank, r->space.skewed ? left2 : left2 - gap * gap);
        else if (rank != e->own)
            parcels_add(e->list, e->row, rank);
    }
}

void hpc_regions_within(const regions *r, const double *x, double reach, int own, int64_t row,
                        parcels *list) {
    visit(&(enquiry){r, x, own, row, list}, r->dim - 1, 0, reach * reach);
}

region hpc_regions_core(const regions *r, int rank, double margin) {
    region core = ((const region *)r->of_rank.data)[rank];
    for (int axis = 0; axis < 3; axis++) {
        const bool cut = r->along[axis] > 1;
        const double inset =
            margin > 0 ? margin * (1 + 0x1p-20) + 0x1p-48 * box_period(&r->box, axis) : 0;
        core.lo[axis] = cut ? core.lo[axis] + inset : -INFINITY;
        core.hi[axis] = cut ? core.hi[axis] - inset : INFINITY;
    }
    return core;
}
