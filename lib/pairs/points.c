#include "pairs/points.h"

#include "core/radix.h"
#include "core/team.h"
#include "pairs/locate.h"
#include "space/boundaries.h"
#include "space/fold.h"

#include <string.h>

typedef struct sorting {
    sorted_points *points;
    const pair_system *system;
    int parts;
    double *rows; /* wrapped positions or depths, where the sorted coordinates will be */
    grid grid;
    keyed_items items;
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
                find_depths(dim, &s.box->cell, row, row);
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

/* Backwards and without a branch: the first site of a cell is written last, and an empty cell takes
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
    for (int64_t site = end - 1; site >= first && (int64_t)p->cell[site] >= lowest; site--)
        start[p->cell[site]] = (uint32_t)site;
    for (int64_t cell = highest; cell >= lowest; cell--)
        start[cell] = next = start[cell] < next ? start[cell] : next;
}

static void plan_cells(sorting *job) {
    sorted_points *p = job->points;
    const box b = box_of_depths(p->box);
    const double reach = fmin(fmax(p->distance + folding_slack(p->box), 1 / LARGEST_COORDINATE),
                              4 * LARGEST_COORDINATE);
    const extent occupied = hpc_sample_extent(p->dim, &b, job->rows, p->count, reach);
    job->grid = hpc_plan_grid(p->dim, &b, &occupied, p->count, reach);
    p->span = (int32_t)clamp64(p->count / cell_count(&job->grid), 1, 4);
    job->grid.cells[0] *= p->span;
    memcpy(p->cells, job->grid.cells, sizeof p->cells);
}

bool hpc_sort_points(sorted_points *p, const pair_system *system, double distance, int parts) {
    const int dim = system->dim;
    /* The odd line keeps the arrays from competing for the same sets of the cache. */
    const int64_t count = system->count + system->ghosts, room = round_up(count + 64, 16) | 16;
    *p = (sorted_points){
        .dim = dim, .box = system->box, .distance = distance, .count = count, .own = system->count};
    if (!hpc_buffer_reserve(&p->memory, room * (dim + 5), sizeof(double)))
        return false;
    double *rows = p->memory.data;
    uint64_t *keys = (uint64_t *)(rows + (dim + 1) * room);
    uint32_t *items = (uint32_t *)(keys + 2 * room);
    sorting job = {p, system, parts, rows,
                   .items = {count, {keys, keys + room}, {items, items + room}}};
    hpc_for_parts(parts, wrap_part, &job);
    plan_cells(&job);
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
