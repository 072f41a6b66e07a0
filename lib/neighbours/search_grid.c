#include "neighbours/search_grid.h"

#include "core/team.h"

#include <math.h>
#include <stdlib.h>

enum {
    MOST_PARTS = 64
};

typedef struct bounds_job {
    const pair_system *system;
    int parts;
    double lo[MOST_PARTS][3], hi[MOST_PARTS][3];
} bounds_job;

static void find_bounds(void *context, int part) {
    bounds_job *job = context;
    const pair_system *s = job->system;
    const int64_t end = share_start(s->count, part + 1, job->parts), width = row_width(s->dim);
    double lo[3] = {INFINITY, INFINITY, INFINITY}, hi[3] = {-INFINITY, -INFINITY, -INFINITY};
    for (int64_t row = share_start(s->count, part, job->parts); row < end; row++) {
        UNROLL
        for (int c = 0; c < 3; c++) {
            const double x = s->x[row * width + (c < s->dim ? c : 0)];
            lo[c] = x < lo[c] ? x : lo[c];
            hi[c] = x > hi[c] ? x : hi[c];
        }
    }
    copy_row(job->lo[part], lo, 3);
    copy_row(job->hi[part], hi, 3);
}

/* Periodic axes take the box, and the others the particles. */
static void measure(const pair_system *s, int parts, double *lo, double *hi) {
    bounds_job job = {.system = s, .parts = (int)min64(parts, MOST_PARTS)};
    const bool needs_particles = s->count > 0 && periodic_axes(s->box) != (1U << s->dim) - 1;
    if (needs_particles)
        hpc_for_parts(job.parts, find_bounds, &job);
    for (int c = 0; c < s->dim; c++) {
        const bool periodic = box_period(s->box, c) > 0;
        lo[c] = periodic ? s->box->lo[c] : job.lo[0][c];
        hi[c] = periodic ? s->box->hi[c] : job.hi[0][c];
        for (int part = 1; part < job.parts && !periodic; part++) {
            lo[c] = fmin(lo[c], job.lo[part][c]);
            hi[c] = fmax(hi[c], job.hi[part][c]);
        }
    }
}

static int by_start(const void *one, const void *other) {
    const double a = ((const stretch *)one)->lo, b = ((const stretch *)other)->lo;
    return (a > b) - (a < b);
}

/* Every particle begins as a stretch of its own. Returns how many are left. */
static int64_t close_gaps(const pair_system *s, int axis, double lo, double hi, double margin,
                          stretch *all) {
    for (int64_t row = 0; row < s->count; row++)
        all[row] = (stretch){.lo = s->x[row * row_width(s->dim) + axis]};
    all[s->count] = (stretch){.lo = lo};
    all[s->count + 1] = (stretch){.lo = hi};
    qsort(all, (size_t)s->count + 2, sizeof *all, by_start);
    stretch *last = all;
    for (int64_t k = 1; k < s->count + 2; k++) {
        const double x = all[k].lo;
        if ((x - last->lo) - last->length <= 2 * margin) {
            last->length = x - last->lo;
        } else {
            last[1] = (stretch){x, 0, last->start + last->length + 2 * margin};
            last++;
        }
    }
    return last - all + 1;
}

/* Grid columns along a thin axis would hold too few particles. An orthorhombic cell's axes are
 * taken backwards: only one edge leads along its last, so threads that share that axis out meet few
 * of each other's particles. */
static void choose_axes(search_grid *r, const pair_system *system, bool orthorhombic,
                        const double *lo, const double *hi) {
    const int dim = system->dim == 2 ? 2 : 3, *ranks = system->ranks_along;
    int order[] = {orthorhombic ? dim - 1 : 0, orthorhombic ? dim - 2 : 1, orthorhombic ? 0 : 2},
        along = dim - 1;
    /* If grid columns ended at a border between ranks, every one of them would have ghosts to
     * search. */
    for (int pass = 1; ranks && pass < dim; pass++)
        for (int at = 0; at < dim - 1; at++) {
            const int first = order[at];
            if (ranks[first] < ranks[order[at + 1]])
                order[at] = order[at + 1], order[at + 1] = first;
        }
    for (int k = along - 1; k >= 0; k--)
        along = hi[order[k]] - lo[order[k]] > 4 * (hi[order[along]] - lo[order[along]]) ? k : along;
    r->axis[0] = order[along == 0];
    r->axis[1] = dim == 2 ? -1 : order[along == 2 ? 1 : 2];
    r->axis[2] = order[along];
}

bool hpc_search_grid_lay(search_grid *r, const pair_system *system, bool orthorhombic,
                         double shortest, double longest, int parts) {
    double lo[3] = {0}, hi[3] = {0}, length[3] = {0}, greatest = 0;
    measure(system, parts, lo, hi);
    choose_axes(r, system, orthorhombic, lo, hi);
    r->margin = 1.5 * longest;
    for (int k = 0; k < 3; k++) {
        const int c = r->axis[k];
        r->periodic[k] = c >= 0 && box_period(system->box, c) > 0;
        const bool sparse =
            c >= 0 && hi[c] - lo[c] > 0x1p22 * shortest && !(orthorhombic && r->periodic[k]);
        if (!hpc_buffer_reserve(&r->stretches[k], sparse ? system->count + 2 : 1, sizeof(stretch)))
            return false;
        stretch *all = r->stretches[k].data;
        all[0] = c >= 0 ? (stretch){lo[c], hi[c] - lo[c], 0} : (stretch){0};
        r->stretch_count[k] = sparse ? close_gaps(system, c, lo[c], hi[c], r->margin, all) : 1;

        length[k] = all[r->stretch_count[k] - 1].start + all[r->stretch_count[k] - 1].length;
        greatest = fmax(greatest, length[k] + 2 * r->margin);
    }
    r->per_unit = fmin(0x1p29 / greatest, 0x1p12 / shortest);
    for (int k = 0; k < 3; k++)
        r->extent[k] = (int32_t)(length[k] * r->per_unit);
    return true;
}

void hpc_search_grid_free(search_grid *r) {
    for (int k = 0; k < 3; k++)
        hpc_buffer_free(&r->stretches[k]);
}
