#include "search/points.h"

#include "core/radix.h"
#include "core/team.h"
#include "neighbours/locate.h"
#include "space/boundaries.h"
#include "space/fold.h"

#include <string.h>

typedef struct sorting {
    sorted_points *points;
    const pair_system *system;
    int parts;
    double *rows; /* wrapped or fractional positions, where the sorted ones will be */
    grid grid;
    keyed_items items;
    double middle[3];
} sorting;

HPC_INLINE int64_t stored_row(const pair_system *s, int64_t row) {
    return row < s->count ? row : row - s->count + padded_rows(s->count);
}

HPC_INLINE void load_wrapped(int dim, const pair_system *s, int64_t row, double *x) {
    const box *b = s->box;
    bool inside = true;
    copy_row(x, s->x + stored_row(s, row) * row_width(dim), row_width(dim));
    UNROLL
    for (int c = 0; c < dim; c++)
        inside &= b->boundary[c] != HPC_PERIODIC || (x[c] >= b->lo[c] && x[c] < b->hi[c]);
    if (HPC_RARELY(!inside || b->skewed))
        wrap_given_position(dim, b, x);
}

typedef enum sorting_pass {
    WRAP,
    MAKE_KEYS,
    GATHER
} sorting_pass;

HPC_INLINE void pass_over(int dim, sorting_pass pass, const sorting *job, int part) {
    const sorted_points p = *job->points;
    const pair_system s = *job->system;
    const grid g = job->grid;
    const int64_t end = share_start(p.count, part + 1, job->parts);
    for (int64_t k = share_start(p.count, part, job->parts); k < end; k++) {
        double *row = job->rows + k * row_width(dim), x[WIDEST_ROW];
        if (pass == WRAP) {
            load_wrapped(dim, &s, k, row);
            if (s.box->skewed)
                find_fractional(dim, &s.box->cell, row, row);
        } else if (pass == MAKE_KEYS) {
            job->items.key[0][k] = (uint64_t)(int64_t)cell_of(dim, &g, row, is_far(dim, &g, row));
            job->items.item[0][k] = (uint32_t)k;
        } else {
            const int64_t ahead = stored_row(&s, p.row[min64(k + 16, end - 1)]);
            __builtin_prefetch(s.x + ahead * row_width(dim));
            __builtin_prefetch(s.id + ahead);
            load_wrapped(dim, &s, p.row[k], x);
            if (s.box->skewed)
                fold_position(dim, &s.box->cell, x);
            UNROLL
            for (int c = 0; c < dim; c++)
                p.x[c][k] = x[c];
            p.number[k] = (double)s.id[stored_row(&s, p.row[k])];
            for (int c = 0; c < dim && p.short_number; c++)
                p.rough[c][k] = (float)(x[c] - job->middle[c]);
            if (p.short_number)
                p.short_number[k] = (uint32_t)p.number[k];
        }
    }
}

#define DEFINE_PASS(name, pass)                                                                    \
    static void name(void *context, int part) {                                                    \
        const sorting *job = context;                                                              \
        job->system->dim == 2 ? pass_over(2, pass, job, part) : pass_over(3, pass, job, part);     \
    }
DEFINE_PASS(wrap_part, WRAP)
DEFINE_PASS(make_keys, MAKE_KEYS)
DEFINE_PASS(gather_part, GATHER)

/* Backwards and without a branch: the first slot of a cell is written last, and an empty cell takes
 * the start of the next. */
static void find_starts(void *context, int part) {
    const sorting *job = context;
    const sorted_points *p = job->points;
    const int64_t first = share_start(p->count, part, job->parts),
                  end = share_start(p->count, part + 1, job->parts),
                  lowest = first > 0 ? (int64_t)p->cell[first - 1] + 1 : 0,
                  highest = end < p->count ? (int64_t)p->cell[end - 1] : cell_count(&job->grid);
    uint32_t *start = p->start, next = (uint32_t)end;
    memset(start + lowest, 0xFF, (size_t)max64(highest + 1 - lowest, 0) * sizeof *start);
    for (int64_t slot = end - 1; slot >= first && (int64_t)p->cell[slot] >= lowest; slot--)
        start[p->cell[slot]] = (uint32_t)slot;
    for (int64_t cell = highest; cell >= lowest; cell--)
        start[cell] = next = start[cell] < next ? start[cell] : next;
}

static void plan_cells(sorting *job) {
    sorted_points *p = job->points;
    const box b = fractional_box(p->box);
    const double list_radius = fmin(
        fmax(p->distance + folding_slack(p->box), 1 / LARGEST_COORDINATE), 4 * LARGEST_COORDINATE);
    const extent occupied = hpc_sample_extent(p->dim, &b, job->rows, p->count, list_radius);
    job->grid = hpc_plan_grid(p->dim, &b, &occupied, p->count, list_radius);
    p->span = (int32_t)clamp64(p->count / cell_count(&job->grid), 1, 4);
    job->grid.cells[0] *= p->span;
    memcpy(p->cells, job->grid.cells, sizeof p->cells);
}

/* Floats serve a dense system that is not too many distances wide. */
static void plan_floats(sorting *job, int64_t room, float *memory) {
    sorted_points *p = job->points;
    double widest = 0;
    if (p->span < 2 || p->box->skewed || job->system->id_limit > INT32_MAX ||
        !(p->distance > 1e-15 && p->distance < 1e15))
        return;
    for (int c = 0; c < p->dim; c++) {
        const bool is_open = p->box->boundary[c] != HPC_PERIODIC;
        double lo = is_open ? INFINITY : p->box->lo[c], hi = is_open ? -INFINITY : p->box->hi[c];
        for (int64_t k = 0; k < p->count && is_open; k++) {
            const double x = job->rows[k * row_width(p->dim) + c];
            lo = x < lo ? x : lo, hi = x > hi ? x : hi;
        }
        job->middle[c] = 0.5 * (lo + hi);
        widest = fmax(widest, hi - lo + 0x1p-20 * (fabs(lo) + fabs(hi)));
    }
    const double error = 0x1p-21 * (widest + p->distance);
    if (!(error < 0.002 * p->distance))
        return;
    p->surely2 = (float)((p->distance - error) * (p->distance - error));
    p->possibly2 = (float)((p->distance + error) * (p->distance + error));
    for (int c = 0; c <= p->dim; c++)
        memset(memory + c * room + p->count, 0, 16 * sizeof *memory);
    for (int c = 0; c < p->dim; c++)
        p->rough[c] = memory + c * room;
    p->short_number = (uint32_t *)(memory + p->dim * room);
}

bool hpc_sort_points(sorted_points *p, const pair_system *system, double distance, int parts) {
    const int dim = system->dim;
    /* The odd line keeps the arrays from competing for the same sets of the cache. */
    const int64_t count = system->count + system->ghosts, room = round_up(count + 64, 16) | 16;
    *p = (sorted_points){
        .dim = dim, .box = system->box, .distance = distance, .count = count, .own = system->count};
    if (!hpc_buffer_reserve(&p->memory, room * (dim + 7), sizeof(double)))
        return false;
    double *rows = p->memory.data;
    uint64_t *keys = (uint64_t *)(rows + (dim + 1) * room);
    uint32_t *items = (uint32_t *)(keys + 2 * room);
    sorting job = {p, system, parts, rows,
                   .items = {count, {keys, keys + room}, {items, items + room}}};
    hpc_for_parts(parts, wrap_part, &job);
    plan_cells(&job);
    plan_floats(&job, room, (float *)(rows + (dim + 5) * room));
    hpc_for_parts(parts, make_keys, &job);
    if (!hpc_radix_sort(&job.items, 64 - __builtin_clzll((uint64_t)cell_count(&job.grid)), parts,
                        &p->tallies))
        return false;
    for (int c = 0; c <= dim; c++) {
        *(c < dim ? &p->x[c] : &p->number) = rows + c * room;
        memset(rows + c * room + count, 0, ROW_GROUP * sizeof *rows);
    }
    p->cell = job.items.key[0];
    p->row = job.items.item[0];
    p->place = (int64_t *)job.items.key[1];
    p->partners = job.items.item[1];
    p->start = items + 2 * room;
    hpc_for_parts(parts, gather_part, &job);
    hpc_for_parts(parts, find_starts, &job);
    return true;
}

void hpc_points_free(sorted_points *p) {
    hpc_buffer_free(&p->memory);
    hpc_buffer_free(&p->tallies);
}
