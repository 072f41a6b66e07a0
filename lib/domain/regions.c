#include "domain/regions.h"

#include "core/order.h"
#include "domain/quantiles.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    MOST_SAMPLES = 2048 /* for the shape of the grid */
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

static const double *point_at(const regions *r, const store *s, int64_t row, double *scratch) {
    return cut_coordinates(r, store_column(s, COLUMN_POSITION) + row * row_width(s->dim), scratch);
}

/* For each axis, the most and minus the least. */
static hpc_status find_bounds(comm *c, const regions *r, const store *s, bool allocated,
                              int64_t *bounds) {
    for (int k = 0; k < 6; k++)
        bounds[k] = place_of_double(-DBL_MAX);
    for (int64_t row = 0; row < s->count; row++) {
        double scratch[3] = {0};
        const double *x = point_at(r, s, row, scratch);
        for (int k = 0; k < 6 && k < 2 * s->dim; k++)
            bounds[k] = max64(bounds[k], place_of_double(k % 2 ? -x[k / 2] : x[k / 2]));
    }
    return hpc_comm_agree_max(c, allocated ? HPC_OK : OUT_OF_MEMORY("the borders between ranks"),
                              bounds, 6);
}

static hpc_status cut_axis(comm *c, regions *r, const store *s, int axis, double *values,
                           cutting *job) {
    const int pieces = r->along[axis], stride = stride_of(r, axis);
    const bool periodic = box_period(&r->box, axis) > 0;
    const double lo = periodic ? r->box.lo[axis] : -INFINITY,
                 hi = periodic ? r->box.hi[axis] : INFINITY;
    for (int64_t row = 0; row < s->count && pieces > 1; row++) {
        double scratch[3] = {0};
        values[row] = fmax(fmin(point_at(r, s, row, scratch)[axis], job->most), job->least);
    }
    job->groups = c->ranks / stride / pieces;
    job->pieces = pieces;
    TRY(hpc_find_cuts(c, job));
    for (int rank = 0; rank < c->ranks; rank++) {
        region *own = (region *)r->of_rank.data + rank;
        const int piece = rank / stride % pieces;
        const double *next = job->cuts + (int64_t)(rank / stride / pieces) * (pieces - 1) + piece;
        own->lo[axis] = piece > 0 ? fmin(fmax(next[-1], lo), hi) : lo;
        own->hi[axis] = piece < pieces - 1 ? fmin(fmax(next[0], lo), hi) : hi;
    }
    return HPC_OK;
}

/* `memory` has room for the sample, a cut for each rank, and a value and a group for each row. */
static hpc_status draw(comm *c, regions *r, const store *s, int64_t total, double *memory) {
    const int64_t samples = min64(total, MOST_SAMPLES);
    int64_t bounds[6];
    TRY(find_bounds(c, r, s, memory && hpc_buffer_reserve(&r->of_rank, c->ranks, sizeof(region)),
                    bounds));
    if (!memory)
        return HPC_ERROR_MEMORY;
    TRY(gather_sample(c, r, s, total, memory, samples));
    choose_grid(r, c->ranks, memory, samples);
    double *values = memory + 3L * MOST_SAMPLES + c->ranks;
    cutting job = {s->count, values, (uint32_t *)(values + s->count),
                   .cuts = memory + 3L * MOST_SAMPLES};
    for (int64_t axis = 2; axis >= 0; axis--) {
        /* Sums of any two bounds must be finite. */
        job.most = fmax(fmin(double_at_place(bounds[2 * axis]), DBL_MAX / 4), -DBL_MAX / 4);
        job.least = fmin(fmax(-double_at_place(bounds[2 * axis + 1]), -DBL_MAX / 4), job.most);
        TRY(cut_axis(c, r, s, (int)axis, values, &job));
    }
    return HPC_OK;
}

hpc_status hpc_regions_draw(comm *c, regions *r, const store *s, const box *b, int64_t total) {
    double *memory =
        hpc_allocate_zeroed(3L * MOST_SAMPLES + c->ranks + 2 * s->count, sizeof *memory);
    r->dim = s->dim;
    r->space = *b;
    r->box = fractional_box(b);
    const hpc_status status = draw(c, r, s, total, memory);
    free(memory);
    return status;
}

static double stretched(double cut, const box *from, const box *to, int axis) {
    const double period = box_period(from, axis);
    return period == 0 ? cut
           : cut == from->hi[axis]
               ? to->hi[axis]
               : fmin(to->lo[axis] + (cut - from->lo[axis]) / period * box_period(to, axis),
                      to->hi[axis]);
}

void hpc_regions_stretch(regions *r, int ranks, const box *b) {
    const box next = fractional_box(b);
    for (region *own = r->of_rank.data, *end = own + ranks; own < end; own++)
        for (int axis = 0; axis < 3; axis++) {
            own->lo[axis] = stretched(own->lo[axis], &r->box, &next, axis);
            own->hi[axis] = stretched(own->hi[axis], &r->box, &next, axis);
        }
    r->space = *b, r->box = next;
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

void hpc_regions_within(const regions *r, const double *x, double list_radius, int own, int64_t row,
                        parcels *list) {
    visit(&(enquiry){r, x, own, row, list}, r->dim - 1, 0, list_radius * list_radius);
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
