#include "pair_terms/walk.h"
#include "core/contention.h"
#include "core/order.h"
#include "cpu/cpu.h"
#include "cpu/system.h"

#include <stdlib.h>
#include <string.h>

bool hpc_can_walk(const sim_run *run) {
    const pair_force *f = &run->state.force;
    return run->executor == run->on_host && acting_family(f) == FAMILY_FIXED_POINT &&
           !f->fixed.mixed;
}

static void free_parts(pair_walk *w) {
    for (walk_part *p = w->part; p && p < w->part + w->parts_allocated; p++) {
        for (int r = 0; r < MOST_SUM_ROWS; r++)
            hpc_buffer_free(&p->more_sums[r]);
        hpc_buffer_free(&p->large), hpc_buffer_free(&p->kept);
    }
    free(w->part);
    w->part = NULL, w->parts_allocated = 0;
}

void hpc_walk_free(pair_walk *w) {
    free_parts(w);
    hpc_buffer_free(&w->large);
    for (column c = 0; c < COLUMNS; c++)
        hpc_buffer_free(&w->on_ghosts[c]);
}

int64_t hpc_walk_room(const pair_walk *w, int part) {
    const pair_list *lists = w->engine->part[part].list.with;
    int64_t room =
        (int64_t)SPANS * ROW_GROUP + CLUSTER * (lists[OWN].j_count + lists[GHOSTS].j_count);
    for (int k = 0; k < SPANS; k++)
        room += lists[k / SHIFTS].pair_count[k % SHIFTS];
    return room;
}

static bool prepare_part(pair_walk *w, int part, int sum_rows, size_t kept_size) {
    const list_part *list = &w->engine->part[part].list;
    const int64_t slots = list->touched_end[OWN] - list->touched_first[OWN] +
                          max64(list->touched_end[GHOSTS] - list->touched_first[GHOSTS], 0);
    walk_part *p = &w->part[part];
    p->large_count = 0, p->failed = false;
    for (int r = w->sum_rows; r < sum_rows; r++) {
        if (!hpc_buffer_reserve(&p->more_sums[r], slots, PLACE * sizeof(int64_t)))
            return false;
        memset(p->more_sums[r].data, 0, (size_t)slots * PLACE * sizeof(int64_t));
    }
    return hpc_buffer_reserve(&p->kept, hpc_walk_room(w, part), kept_size);
}

hpc_status hpc_walk_begin(pair_walk *w, sim_run *run, int sum_rows, size_t kept_size) {
    const pair_system system = system_of(&run->state, &run->state.store);
    fixed_engine *e = w->engine = &((cpu_executor *)run->on_host)->fixed;
    w->run = run, w->dim = system.dim;
    w->sum_rows = w->arrangement == run->state.arrangement ? w->sum_rows : 1;
    w->arrangement = run->state.arrangement;
    if (e->parts > w->parts_allocated) {
        free_parts(w);
        w->part = hpc_allocate_zeroed(e->parts, sizeof *w->part);
        w->parts_allocated = w->part ? e->parts : 0;
    }
    bool allocated = w->part != NULL;
    for (int part = 0; part < e->parts && allocated; part++)
        allocated = prepare_part(w, part, sum_rows, kept_size);
    w->sum_rows = allocated ? (int)max64(w->sum_rows, sum_rows) : 1;
    hpc_fixed_follow_all(e, &system);
    return comm_agree_memory(run->comm, allocated, "the sums of a term");
}

bool hpc_walk_column(pair_walk *w, column c, const double **by_source) {
    const store *s = &w->run->state.store;
    const int64_t width = column_width(s->dim, c);
    const double *rows = by_source[OWN] = by_source[GHOSTS] = store_column(s, c);
    if (!rows || s->ghosts == 0)
        return true;
    /* The slots before the ghosts are never touched, and so take no memory. */
    if (!hpc_buffer_reserve(&w->on_ghosts[c], (w->engine->first_ghost + s->ghosts) * width,
                            sizeof(double)))
        return false;
    double *copy = w->on_ghosts[c].data;
    for (int64_t k = 0; k < s->ghosts; k++)
        copy_row(copy + (w->engine->first_ghost + k) * width,
                 rows + (padded_rows(s->count) + w->engine->sorted[GHOSTS].order[k]) * width,
                 width);
    by_source[GHOSTS] = copy;
    return true;
}

hpc_status hpc_walk_check(const pair_walk *w, const char *function, bool allocated) {
    return comm_agree(w->run->comm, w->engine->pass.crowded
                                        ? FAIL(HPC_ERROR_NUMERIC,
                                               "%s: a particle has over 8000 neighbours, more than "
                                               "the sums of this force can hold; check the units",
                                               function)
                                    : allocated ? HPC_OK
                                                : OUT_OF_MEMORY("the columns of a force"));
}

/* What stands in a part's other rows of sums for a place among its first. */
static int64_t *in_row(const pair_walk *w, int part, int sum_row, int64_t *first) {
    return sum_row == 0 ? first
                        : (int64_t *)w->part[part].more_sums[sum_row].data +
                              (first - (int64_t *)w->engine->part[part].sums.data);
}

pair_span hpc_walk_span(const pair_walk *w, int part, int number) {
    const fixed_part *own = &w->engine->part[part];
    const pair_source source = (pair_source)(number / SHIFTS);
    const int shift_index = number % SHIFTS;
    pair_span span = {own->list.with[source].pairs[shift_index].data,
                      own->list.with[source].pair_count[shift_index], source,
                      .shift = w->engine->pass.shift[shift_index]};
    for (int r = 0; r < w->sum_rows; r++) {
        span.self[r] = (uint64_t *)in_row(w, part, r, own_sums(own, 0));
        span.other[r] = (uint64_t *)in_row(w, part, r, own->sums_by_place[source][shift_index]);
    }
    return span;
}

pair_span hpc_walk_own_span(const pair_walk *w, int part) {
    pair_span span = {0};
    for (int r = 0; r < w->sum_rows; r++)
        span.self[r] = (uint64_t *)in_row(w, part, r, own_sums(&w->engine->part[part], 0));
    return span;
}

typedef struct timed_task {
    const fixed_engine *engine;
    part_task *task;
    void *context;
} timed_task;

static void run_timed(void *context, int part) {
    const timed_task *t = context;
    const double start = t->engine->parts > 1 ? hpc_seconds() : 0;
    t->task(t->context, part);
    t->engine->shares[part].seconds += t->engine->parts > 1 ? hpc_seconds() - start : 0;
}

void hpc_walk_parts(const pair_walk *w, part_task *task, void *context) {
    hpc_for_parts(w->engine->parts, run_timed, &(timed_task){w->engine, task, context});
}

void hpc_walk_set_aside(const pair_walk *w, int part, uint32_t place, int sum_row,
                        const double *terms) {
    walk_part *p = &w->part[part];
    if (place / PLACE >= w->engine->first_ghost)
        return;
    p->failed = p->failed || !hpc_buffer_grow(&p->large, p->large_count + PLACE, p->large_count,
                                              sizeof(large_term));
    for (int lane = 0; lane < PLACE && !p->failed; lane++)
        if (terms[lane] != 0)
            ((large_term *)p->large.data)[p->large_count++] = (large_term){
                (int64_t)place * MOST_SUM_ROWS + (int64_t)sum_row * PLACE + lane, terms[lane]};
}

typedef struct collecting {
    const pair_walk *walk;
    int sum_rows;
    bool adds_lanes;
    const large_term *large, *large_end;
    sums_sink *sink;
    void *context;
} collecting;

/* As hpc_fixed_merge_buffers does for the first rows. */
static void merge_rows(const pair_walk *w, int part, int sum_row) {
    const fixed_engine *e = w->engine;
    const list_part *own = &e->part[part].list;
    for (int other = 0; other < e->parts && e->parts > 1; other++)
        for (int64_t offset = other == part ? e->wrap_offset : 0; offset <= e->wrap_offset;
             offset += e->wrap_offset) {
            const list_part *theirs = &e->part[other].list;
            const int64_t first = max64(own->first + offset, theirs->touched_first[OWN]),
                          end = min64(own->first + own->count + offset, theirs->touched_end[OWN]);
            if (first < end)
                hpc_fixed_row_kernels()->merge(
                    in_row(w, part, sum_row, own_sums(&e->part[part], first - offset)),
                    in_row(w, other, sum_row, own_sums(&e->part[other], first)), end - first);
        }
}

static void add_up_lanes(int64_t *sums, int64_t count) {
    for (uint64_t *row = (uint64_t *)sums; row < (uint64_t *)sums + PLACE * count; row += PLACE)
        row[0] += row[1] + row[2] + row[3];
}

static void collect_part(void *context, int part) {
    enum {
        COLLECTED_AT_ONCE = 64
    };
    const collecting *job = context;
    const fixed_part *own = &job->walk->engine->part[part];
    const int64_t end = own->list.first + own->list.count, lanes = (int64_t)MOST_SUM_ROWS * PLACE;
    const large_term *large = job->large;
    _Alignas(CACHE_LINE) double sums[MOST_SUM_ROWS][COLLECTED_AT_ONCE * PLACE];
    for (int r = 0; r < job->sum_rows; r++)
        merge_rows(job->walk, part, r);
    while (large < job->large_end && large->place < own->list.first * lanes)
        large++;
    for (int64_t first = own->list.first; first < end; first += COLLECTED_AT_ONCE) {
        const int64_t count = min64(COLLECTED_AT_ONCE, end - first);
        const double *rows[MOST_SUM_ROWS] = {sums[0], sums[1], sums[2]};
        if (job->adds_lanes)
            add_up_lanes(own_sums(own, first), count);
        for (int r = 0; r < job->sum_rows; r++)
            hpc_fixed_row_kernels()->convert(in_row(job->walk, part, r, own_sums(own, first)),
                                             0x1p-49, sums[r], count);
        for (; large < job->large_end && large->place < (first + count) * lanes; large++)
            sums[large->place % lanes / PLACE]
                [(large->place / lanes - first) * PLACE + large->place % PLACE] += large->value;
        job->sink(job->context, part, first, count, rows);
    }
}

static hpc_status collect(pair_walk *w, collecting job) {
    int64_t count = 0;
    bool allocated = true;
    for (walk_part *p = w->part; p < w->part + w->engine->parts; p++) {
        allocated =
            allocated && !p->failed &&
            hpc_buffer_grow(&w->large, count + p->large_count + 1, count, sizeof(large_term));
        if (allocated && p->large_count > 0)
            memcpy((large_term *)w->large.data + count, p->large.data,
                   (size_t)p->large_count * sizeof(large_term));
        count += allocated ? p->large_count : 0;
        p->large_count = 0;
    }
    hpc_sort_rows(w->large.data, count, 2);
    job.large = w->large.data, job.large_end = job.large ? job.large + count : NULL;
    hpc_for_parts(w->engine->parts, collect_part, &job);
    return comm_agree_memory(w->run->comm, allocated, "the large terms of a force");
}

hpc_status hpc_walk_collect(pair_walk *w, int sum_rows, sums_sink *sink, void *context) {
    return collect(w, (collecting){w, sum_rows, .sink = sink, .context = context});
}

hpc_status hpc_walk_collect_scalar(pair_walk *w, sums_sink *sink, void *context) {
    return collect(w, (collecting){w, 1, .adds_lanes = true, .sink = sink, .context = context});
}

typedef struct adding {
    double *forces, unit;
    int dim;
} adding;

static void add_rows(void *context, int part, int64_t first, int64_t count,
                     const double *const *sums) {
    const adding job = *(const adding *)context;
    double *to = job.forces + first * row_width(job.dim);
    const double *from = sums[0];
    (void)part;
    for (int64_t k = 0; k < count; k++, from += PLACE, to += row_width(job.dim)) {
        to[0] += from[0] * job.unit, to[1] += from[1] * job.unit;
        if (job.dim == 3)
            to[2] += from[2] * job.unit;
    }
}

hpc_status hpc_walk_add_forces(pair_walk *w, double unit) {
    return hpc_walk_collect(
        w, 1, add_rows,
        &(adding){store_column(&w->run->state.store, COLUMN_TERM_FORCE), unit, w->dim});
}
