/* Building the list, and all that a pass over it needs. */
#include "core/team.h"
#include "fixed/engine.h"
#include "pairs/skin.h"
#include "space/fold.h"

#include <stdlib.h>
#include <string.h>

static void free_parts(fixed_engine *e) {
    for (fixed_part *p = e->part; p && p < e->part + e->parts_allocated; p++) {
        buffer *all[] = {&p->sums, &p->species_table, &p->targets, &p->spans, &p->found};
        for (int k = 0; k < HPC_COUNT_OF(all); k++)
            hpc_buffer_free(all[k]);
        for (pair_list *list = p->with; list < p->with + SOURCES; list++) {
            hpc_buffer_free(&list->records), hpc_buffer_free(&list->entries);
            for (int way = 0; way < WAYS; way++)
                hpc_buffer_free(&list->pairs[way]);
        }
    }
    free(e->part), free(e->shares);
    e->part = NULL, e->shares = NULL;
    e->parts = e->parts_allocated = 0;
}

void hpc_fixed_free(fixed_engine *e) {
    buffer *all[] = {&e->sites, &e->origins, &e->species, &e->wide_state};
    for (int k = 0; k < HPC_COUNT_OF(all); k++)
        hpc_buffer_free(all[k]);
    free_parts(e);
    hpc_ruler_free(&e->ruler);
    hpc_sorted_sites_free(&e->sorted[OWN]);
    hpc_sorted_sites_free(&e->sorted[GHOSTS]);
    memset(e, 0, sizeof *e);
}

static bool has_large(const fixed_law *law) {
    return law->largest_small < law->range;
}

typedef struct brick_view {
    const pair_system *given;
    pair_system system;
    box brick;
    int64_t first, count;
    int parts;
} brick_view;

static void turn_part(void *context, int part) {
    const brick_view *view = context;
    const pair_system *s = view->given;
    const int64_t first = part_start(view->count, part, view->parts),
                  count = part_start(view->count, part + 1, view->parts) - first,
                  whole = count & -(int64_t)ROW_GROUP, width = row_width(s->dim),
                  at = (view->first + first) * width;
    /* Ghosts are not padded to whole vectors. */
    double tail[ROW_GROUP * WIDEST_ROW] = {0};
    const size_t tail_size = (size_t)((count - whole) * width) * sizeof *tail;
    hpc_fixed_row_kernels()->fold(s->dim, &s->box->cell, true, s->x + at, view->system.x + at,
                                  whole);
    memcpy(tail, s->x + at + whole * width, tail_size);
    hpc_fixed_row_kernels()->fold(s->dim, &s->box->cell, true, tail, tail, ROW_GROUP);
    memcpy(view->system.x + at + whole * width, tail, tail_size);
}

/* The search takes a skewed cell for a rectangular box, its brick. The positions in that box borrow
 * the memory of the origins, which are set afterwards. */
static const pair_system *for_search(const fixed_engine *e, const pair_system *system,
                                     int64_t first, int64_t count, int parts, brick_view *view) {
    if (!e->cell)
        return system;
    *view = (brick_view){system, *system, box_with_periods(e->cell->side), first, count, parts};
    view->system.box = &view->brick;
    view->system.x = e->origins.data;
    hpc_for_parts(parts, turn_part, view);
    return &view->system;
}

/* The towers follow the spacing that the last sort showed. It sorts again if that was far out. */
bool hpc_fixed_sort(fixed_engine *e, const pair_system *system, const fixed_law *law, double skin,
                    int parts) {
    const double small = law->class_range[0] + skin, large = law->range + skin;
    e->skin = skin;
    e->cell = system->box->skewed ? &system->box->cell : NULL;
    if (e->cell && !hpc_buffer_reserve(&e->origins, padded_rows(system->count) + ROW_GROUP,
                                       4 * sizeof(double)))
        return false;
    brick_view view;
    system = for_search(e, system, 0, system->count, parts, &view);
    if (!hpc_ruler_lay(&e->ruler, system, e->cell, small, large, parts))
        return false;
    for (int attempt = 0; attempt < 6; attempt++) {
        const double assumed = e->spacing > 0 ? e->spacing : 0.5 * small;
        e->plan = hpc_plan_towers(&e->ruler, assumed, small, large, has_large(law));
        if (!hpc_sort_sites(&e->sorted[OWN], &e->ruler, &e->plan, law, system, 0, system->count,
                            parts))
            return false;
        e->spacing = hpc_measure_spacing(&e->sorted[OWN], &e->ruler, &e->plan);
        if (system->count < 256 || (e->spacing < 1.2 * assumed && assumed < 1.2 * e->spacing))
            break;
    }
    return true;
}

double hpc_fixed_neighbours(const fixed_engine *e, int dim, double range) {
    const double ratio = range / e->spacing;
    return fmin(dim == 2 ? 3.14 * ratio * ratio : 4.19 * ratio * ratio * ratio,
                (double)e->sorted[OWN].count);
}

typedef struct build_job {
    fixed_engine *engine;
    const pair_system *system;
    search_job search;
    double listed; /* about so many pairs for each site */
    atomic_bool failed;
} build_job;

/* The origins of sites [first, first + count) of a source. */
static void place_sites(const build_job *job, site_source source, int64_t first, int64_t count) {
    const fixed_engine *e = job->engine;
    const pair_system *s = job->system;
    const fixed_law *law = e->pass.law;
    const site_frame frame = e->frame;
    const uint32_t *order = source == GHOSTS ? e->sorted[GHOSTS].order : NULL;
    const int64_t width = row_width(s->dim), first_row = order ? padded_rows(s->count) : 0;
    _Alignas(CACHE_LINE) double scratch[ROWS_AT_ONCE * WIDEST_ROW];
    const double *x = NULL;
    for (int64_t k = first; k < first + count; k++, x += width) {
        const int64_t site = job->search.first_site[source] + k,
                      row = first_row + (order ? order[k] : k);
        if ((k - first) % ROWS_AT_ONCE == 0)
            x = hpc_fixed_positions(e, s->dim, s->x + (order ? first_row : k) * width,
                                    order ? order + k : NULL,
                                    min64(ROWS_AT_ONCE, first + count - k), scratch);
        double *origin = (double *)e->origins.data + 4 * site;
        UNROLL
        for (int c = 0; c < 3; c++)
            origin[c] = c < s->dim ? site_coordinate(&frame, c, x[c]) : 0;
        origin[3] = law->uses_radii && s->radius ? site_radius(law, s->radius[row]) : 0;
        if (e->pass.species)
            ((uint32_t *)e->species.data)[site] = (uint32_t)s->species[row];
    }
}

/* A list that grew step by step would for a while be held twice. */
static bool clear_lists(const build_job *job, fixed_part *part) {
    for (pair_list *list = part->with; list < part->with + SOURCES; list++) {
        list->record_count = list->entry_count = 0;
        memset(list->pair_count, 0, sizeof list->pair_count);
    }
    const int64_t pairs = (int64_t)(fmin(job->listed, 100) * (double)part->count);
    return job->search.groups
               ? hpc_buffer_reserve(&part->with[OWN].entries, pairs * 3 / 5, sizeof(uint32_t))
               : hpc_buffer_reserve(&part->with[OWN].pairs[STRAIGHT], pairs, sizeof(listed_pair));
}

static void pad_list(const pair_list *list) {
    if (list->entry_count > 0)
        memset((uint32_t *)list->entries.data + list->entry_count, 0,
               LIST_PADDING * sizeof(uint32_t));
    for (int way = 0; way < WAYS; way++)
        if (list->pair_count[way] > 0)
            memset((listed_pair *)list->pairs[way].data + list->pair_count[way], 0,
                   LIST_PADDING * sizeof(listed_pair));
}

static bool open_windows(const build_job *job, fixed_part *part) {
    const int64_t own = part->window_end[OWN] - part->window[OWN],
                  ghosts = max64(part->window_end[GHOSTS] - part->window[GHOSTS], 0);
    const size_t table_size = (size_t)job->engine->pass.law->species * COEFFICIENTS * CACHE_LINE;
    if (!hpc_buffer_reserve(&part->sums, own + ghosts, PLACE * sizeof(int64_t)) ||
        !hpc_buffer_reserve(&part->species_table, 1, table_size))
        return false;
    memset(part->species_table.data, 0, table_size);
    int64_t *sums = memset(part->sums.data, 0, (size_t)(own + ghosts) * PLACE * sizeof *sums);
    for (int way = 0; way < WAYS; way++) {
        part->sums_by_place[OWN][way] =
            sums + PLACE * (lap_of_way(way, job->search.lap) - part->window[OWN]);
        part->sums_by_place[GHOSTS][way] = sums + PLACE * (own - part->window[GHOSTS]);
    }
    return true;
}

static void build_part(void *context, int number) {
    static const search_kernel *const kernels[] = {LIST_PER_ISA(hpc_fixed_search)};
    build_job *job = context;
    const fixed_engine *e = job->engine;
    fixed_part *part = &e->part[number];
    const int64_t ghosts = job->system->ghosts, first_ghost = share_start(ghosts, number, e->parts);
    part->window[OWN] = part->first = e->shares[number].first;
    part->count = e->shares[number].count;
    part->window_end[OWN] = part->first + part->count + ROW_GROUP;
    part->window[GHOSTS] = e->first_ghost + ghosts;
    part->window_end[GHOSTS] = part->most_found = 0;
    place_sites(job, OWN, part->first, part->count);
    place_sites(job, GHOSTS, first_ghost, share_start(ghosts, number + 1, e->parts) - first_ghost);
    hpc_fixed_follow(e, job->system->dim, job->system->x, part->first, part->count);
    if (clear_lists(job, part) && kernels[hpc_processor()->isa]->search(&job->search, part) &&
        open_windows(job, part))
        pad_list(&part->with[OWN]), pad_list(&part->with[GHOSTS]);
    else
        job->failed = true;
}

static bool allocate(fixed_engine *e, const pair_system *system, const fixed_law *law, int parts) {
    const int64_t sites = e->first_ghost + system->ghosts, spare = e->first_ghost - system->count;
    const size_t site_size = law->mixed ? 4 * sizeof(uint32_t) : 4 * sizeof(double);
    if (parts > e->parts_allocated) {
        free_parts(e);
        e->part = hpc_allocate_zeroed(parts, sizeof *e->part);
        e->shares = hpc_allocate_zeroed(parts, sizeof *e->shares);
        e->parts_allocated = e->part && e->shares ? parts : 0;
    }
    if (e->parts_allocated == 0 || sites > UINT32_MAX / PLACE ||
        !hpc_buffer_reserve(&e->sites, sites, site_size) ||
        !hpc_buffer_reserve(&e->origins, sites, 4 * sizeof(double)) ||
        !hpc_buffer_reserve(&e->species, sites, sizeof(uint32_t)) ||
        !hpc_buffer_reserve(&e->wide_state, system->count, 1))
        return false;
    /* The last group loads sites past the end. */
    memset((char *)e->sites.data + (size_t)system->count * site_size, 0, (size_t)spare * site_size);
    memset((uint32_t *)e->species.data + system->count, 0, (size_t)spare * sizeof(uint32_t));
    memset(e->wide_state.data, WIDE_UNUSED, (size_t)system->count);
    hpc_draw_shares(e->shares, parts, system->count, parts == e->parts);
    e->parts = parts;
    return true;
}

static void prepare_pass(fixed_engine *e, const pair_system *system, const fixed_law *law) {
    _Static_assert(sizeof *e->wide.of <= SCRATCH_PER_SITE, "wide sums take over the sort's memory");
    e->frame = hpc_site_frame(system->dim, system->box, law);
    e->wide = (wide_sums){false, e->wide_state.data, e->sorted[OWN].scratch.data};
    e->pass = (fixed_pass){.law = law,
                           .sites = e->sites.data,
                           .species = law->species > 1 && system->species ? e->species.data : NULL,
                           .wide = &e->wide};
}

static search_job plan_search(fixed_engine *e, const pair_system *system, const fixed_law *law) {
    const vector_kernel *kernel = hpc_fixed_vector_kernel(law);
    const bool groups =
        kernel && hpc_prefers_groups(hpc_fixed_neighbours(e, system->dim, law->class_range[0]));
    search_job job = {
        &e->ruler,    &e->plan, e->sorted, {0, e->first_ghost}, .groups = groups ? kernel : NULL,
        .lap = e->lap};
    hpc_find_images(&e->ruler, &e->frame, e->cell, &job.images, &e->pass);
    /* The slack covers the rounding of sites, of marks and of floats. */
    const double slack = e->frame.rounding + folding_slack(system->box) / law->length + 0x1p-20;
    for (int large = 0; large < 3; large++)
        job.reach[large] = (law->class_range[large] + e->skin + slack * law->length) *
                               e->ruler.per_unit * (1 + 0x1p-16) +
                           6;
    return job;
}

bool hpc_fixed_build(fixed_engine *e, const pair_system *system, const fixed_law *law, int parts) {
    e->first_ghost = padded_rows(system->count) + ROW_GROUP;
    e->lap = parts > 1 ? e->first_ghost : 0;
    e->sorted[GHOSTS].count = 0;
    e->started = e->has_energy = false;
    const int64_t ghost_row = padded_rows(system->count);
    brick_view view;
    if (!allocate(e, system, law, parts) ||
        (system->ghosts > 0 &&
         !hpc_sort_sites(&e->sorted[GHOSTS], &e->ruler, &e->plan, law,
                         for_search(e, system, ghost_row, system->ghosts, 1, &view), ghost_row,
                         system->ghosts, 1)))
        return false;
    prepare_pass(e, system, law);
    build_job job = {e, system, plan_search(e, system, law),
                     0.5 * hpc_fixed_neighbours(e, system->dim, law->class_range[0] + e->skin),
                     false};
    hpc_for_parts(parts, build_part, &job);
    e->pass.crowded = !job.failed && hpc_fixed_is_crowded(e);
    e->follows = true;
    return !job.failed;
}
