/* Building the list, and all that a pass over it needs. */
#include "core/team.h"
#include "fixed_point/engine.h"
#include "neighbours/skin.h"
#include "space/fold.h"

#include <stdlib.h>
#include <string.h>

static void free_parts(fixed_engine *e) {
    for (fixed_part *p = e->part; p && p < e->part + e->parts_allocated; p++) {
        hpc_buffer_free(&p->sums), hpc_buffer_free(&p->species_table);
        hpc_list_part_free(&p->list);
    }
    free(e->part), free(e->shares);
    e->part = NULL, e->shares = NULL;
    e->parts = e->parts_allocated = 0;
}

void hpc_fixed_free(fixed_engine *e) {
    buffer *all[] = {&e->positions,  &e->sort_scratch[OWN], &e->sort_scratch[GHOSTS],
                     &e->turned,     &e->species,           &e->numbers,
                     &e->wide_state, &e->wide_memory};
    for (int k = 0; k < HPC_COUNT_OF(all); k++)
        hpc_buffer_free(all[k]);
    free_parts(e);
    hpc_search_grid_free(&e->search_grid);
    hpc_sorted_particles_free(&e->sorted[OWN]);
    hpc_sorted_particles_free(&e->sorted[GHOSTS]);
    memset(e, 0, sizeof *e);
}

typedef struct orthorhombic_view {
    const pair_system *given;
    pair_system system;
    box orthorhombic;
    int64_t first, count;
    int parts;
} orthorhombic_view;

static void turn_part(void *context, int part) {
    const orthorhombic_view *view = context;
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

/* The search takes a skewed cell for its orthorhombic cell. */
static const pair_system *for_search(const fixed_engine *e, const pair_system *system,
                                     int64_t first, int64_t count, int parts,
                                     orthorhombic_view *view) {
    if (!e->cell)
        return system;
    *view =
        (orthorhombic_view){system, *system, box_with_periods(e->cell->side), first, count, parts};
    view->system.box = &view->orthorhombic;
    view->system.x = e->turned.data;
    hpc_for_parts(parts, turn_part, view);
    return &view->system;
}

static size_t position_size(const fixed_law *law) {
    return law->mixed ? 4 * sizeof(uint32_t) : 4 * sizeof(double);
}

/* The grid columns follow the spacing that the last sort showed. It sorts again if that was far
 * out. */
bool hpc_fixed_sort(fixed_engine *e, const pair_system *system, const fixed_law *law, double skin,
                    int parts) {
    const double small = class_range(&law->sizes, 0, 0) + skin, large = law->range + skin;
    e->skin = skin;
    e->cell = system->box->skewed ? &system->box->cell : NULL;
    /* Ghosts would make the positions grow while the sort is still needed. */
    buffer *scratch = system->may_get_ghosts ? &e->sort_scratch[OWN] : &e->positions;
    if (!hpc_buffer_reserve(scratch, slots_for_sorting(system->count),
                            system->may_get_ghosts ? SCRATCH_PER_SLOT
                                                   : position_size(law) + 4 * sizeof(double)) ||
        (e->cell && !hpc_buffer_reserve(&e->turned, padded_rows(system->count) + ROW_GROUP,
                                        4 * sizeof(double))))
        return false;
    e->sorted[OWN].scratch = scratch->data;
    orthorhombic_view view;
    system = for_search(e, system, 0, system->count, parts, &view);
    if (!hpc_search_grid_lay(&e->search_grid, system, e->cell, small, large, parts))
        return false;
    for (int attempt = 0; attempt < 6; attempt++) {
        const double assumed = e->spacing > 0 ? e->spacing : 0.5 * small;
        e->plan = hpc_plan_columns(&e->search_grid, assumed, &law->sizes, skin);
        if (!hpc_sort_particles(&e->sorted[OWN], &e->search_grid, &e->plan, &law->sizes, system, 0,
                                system->count, parts))
            return false;
        e->spacing = hpc_measure_spacing(&e->sorted[OWN], &e->search_grid, &e->plan);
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
    double listed; /* about so many pairs for each particle */
    atomic_bool failed;
} build_job;

/* The origins of particles [first, first + count) of a source. */
static void place_origins(const build_job *job, pair_source source, int64_t first, int64_t count) {
    const fixed_engine *e = job->engine;
    const pair_system *s = job->system;
    const fixed_law *law = e->pass.law;
    const scaled_frame frame = e->frame;
    const uint32_t *order = source == GHOSTS ? e->sorted[GHOSTS].order : NULL;
    const int64_t width = row_width(s->dim), first_row = order ? padded_rows(s->count) : 0;
    _Alignas(CACHE_LINE) double scratch[ROWS_AT_ONCE * WIDEST_ROW];
    const double *x = NULL;
    for (int64_t k = first; k < first + count; k++, x += width) {
        const int64_t slot = job->search.first_slot[source] + k,
                      row = first_row + (order ? order[k] : k);
        if ((k - first) % ROWS_AT_ONCE == 0)
            x = hpc_fixed_positions(e, s->dim, s->x + (order ? first_row : k) * width,
                                    order ? order + k : NULL,
                                    min64(ROWS_AT_ONCE, first + count - k), scratch);
        double *origin = e->origins + 4 * slot;
        UNROLL
        for (int c = 0; c < 3; c++)
            origin[c] = c < s->dim ? scaled_coordinate(&frame, c, x[c]) : 0;
        origin[3] = law->uses_radii && s->radius ? scaled_radius(law, s->radius[row]) : 0;
        if (e->pass.species)
            ((uint32_t *)e->species.data)[slot] = (uint32_t)s->species[row];
    }
}

/* A list that grew step by step would for a while be held twice. */
static bool clear_lists(const build_job *job, fixed_part *part) {
    for (pair_list *list = part->list.with; list < part->list.with + SOURCES; list++) {
        list->record_count = list->j_count = 0;
        memset(list->pair_count, 0, sizeof list->pair_count);
    }
    const int64_t pairs = (int64_t)(fmin(job->listed, 100) * (double)part->list.count);
    return job->search.j_per_vector > 0
               ? hpc_buffer_reserve(&part->list.with[OWN].j_particles, pairs * 3 / 5,
                                    sizeof(uint32_t))
               : hpc_buffer_reserve(&part->list.with[OWN].pairs[CENTRAL_SHIFT], pairs,
                                    sizeof(listed_pair));
}

static void pad_list(const pair_list *list) {
    if (list->j_count > 0)
        memset((uint32_t *)list->j_particles.data + list->j_count, 0,
               LIST_PADDING * sizeof(uint32_t));
    for (int shift_index = 0; shift_index < SHIFTS; shift_index++)
        if (list->pair_count[shift_index] > 0)
            memset((listed_pair *)list->pairs[shift_index].data + list->pair_count[shift_index], 0,
                   LIST_PADDING * sizeof(listed_pair));
}

static bool open_force_buffers(const build_job *job, fixed_part *part) {
    const int64_t own = part->list.touched_end[OWN] - part->list.touched_first[OWN],
                  ghosts =
                      max64(part->list.touched_end[GHOSTS] - part->list.touched_first[GHOSTS], 0);
    const size_t table_size = (size_t)job->engine->pass.law->species * COEFFICIENTS * CACHE_LINE;
    if (!hpc_buffer_reserve(&part->sums, own + ghosts, PLACE * sizeof(int64_t)) ||
        !hpc_buffer_reserve(&part->species_table, 1, table_size))
        return false;
    memset(part->species_table.data, 0, table_size);
    int64_t *sums = memset(part->sums.data, 0, (size_t)(own + ghosts) * PLACE * sizeof *sums);
    for (int shift_index = 0; shift_index < SHIFTS; shift_index++) {
        part->sums_by_place[OWN][shift_index] =
            sums + PLACE * (wrap_offset_of(shift_index, job->search.wrap_offset) -
                            part->list.touched_first[OWN]);
        part->sums_by_place[GHOSTS][shift_index] =
            sums + PLACE * (own - part->list.touched_first[GHOSTS]);
    }
    return true;
}

static void number_part(void *context, int part) {
    const build_job *job = context;
    const fixed_engine *e = job->engine;
    const pair_system *s = job->system;
    uint32_t *number = e->numbers.data;
    for (int64_t k = share_start(s->count, part, e->parts),
                 end = share_start(s->count, part + 1, e->parts);
         k < end; k++)
        number[k] = (uint32_t)s->id[k];
    for (int64_t k = share_start(s->ghosts, part, e->parts),
                 end = share_start(s->ghosts, part + 1, e->parts);
         k < end; k++)
        number[e->first_ghost + k] =
            (uint32_t)s->id[padded_rows(s->count) + e->sorted[GHOSTS].order[k]];
}

static void build_part(void *context, int number) {
    static const search_kernel *const kernels[] = {LIST_PER_ISA(hpc_list_search)};
    build_job *job = context;
    const fixed_engine *e = job->engine;
    fixed_part *part = &e->part[number];
    const int64_t ghosts = job->system->ghosts;
    part->list.touched_first[OWN] = part->list.first = e->shares[number].first;
    part->list.count = e->shares[number].count;
    part->list.touched_end[OWN] = part->list.first + part->list.count + ROW_GROUP;
    part->list.touched_first[GHOSTS] = e->first_ghost + ghosts;
    part->list.touched_end[GHOSTS] = part->list.most_found = 0;
    if (clear_lists(job, part) &&
        kernels[hpc_processor()->isa]->search(&job->search, &part->list) &&
        open_force_buffers(job, part))
        pad_list(&part->list.with[OWN]), pad_list(&part->list.with[GHOSTS]);
    else
        job->failed = true;
}

static void place_part(void *context, int number) {
    const build_job *job = context;
    const fixed_engine *e = job->engine;
    const list_part *own = &e->part[number].list;
    const int64_t ghosts = job->system->ghosts, first_ghost = share_start(ghosts, number, e->parts);
    place_origins(job, OWN, own->first, own->count);
    place_origins(job, GHOSTS, first_ghost,
                  share_start(ghosts, number + 1, e->parts) - first_ghost);
    hpc_fixed_follow(e, job->system->dim, job->system->x, own->first, own->count);
    memset((char *)e->wide_state.data + own->first, WIDE_UNUSED, (size_t)own->count);
}

static bool allocate(fixed_engine *e, const pair_system *system, const fixed_law *law, int parts) {
    const int64_t slots = e->first_ghost + system->ghosts;
    if (parts > e->parts_allocated) {
        free_parts(e);
        e->part = hpc_allocate_zeroed(parts, sizeof *e->part);
        e->shares = hpc_allocate_zeroed(parts, sizeof *e->shares);
        e->parts_allocated = e->part && e->shares ? parts : 0;
    }
    if (e->parts_allocated == 0 || slots > UINT32_MAX / PLACE ||
        !hpc_buffer_reserve(&e->positions, slots, position_size(law) + 4 * sizeof(double)) ||
        !hpc_buffer_reserve(&e->species, slots, sizeof(uint32_t)) ||
        !hpc_buffer_reserve(&e->numbers, system->exclusions.span > 0 ? slots : 0,
                            sizeof(uint32_t)) ||
        !hpc_buffer_reserve(&e->wide_state, system->count, 1) ||
        !hpc_buffer_reserve(&e->wide_memory, system->count, sizeof *e->wide.of) ||
        !hpc_buffer_reserve(&e->sort_scratch[GHOSTS], slots_for_sorting(system->ghosts),
                            SCRATCH_PER_SLOT) ||
        (e->cell && !hpc_buffer_reserve(&e->turned, slots + ROW_GROUP, 4 * sizeof(double))))
        return false;
    e->origins = e->positions.data;
    e->scaled_positions = e->origins + 4 * slots;
    e->sorted[GHOSTS].scratch = e->sort_scratch[GHOSTS].data;
    hpc_draw_shares(e->shares, parts, system->count, parts == e->parts);
    e->parts = parts;
    return true;
}

static void prepare_pass(fixed_engine *e, const pair_system *system, const fixed_law *law) {
    e->frame = hpc_scaled_frame(system->dim, system->box, law);
    e->wide = (wide_sums){false, false, e->wide_state.data, e->wide_memory.data};
    e->pass = (fixed_pass){.law = law,
                           .scaled_positions = e->scaled_positions,
                           .species = law->species > 1 && system->species ? e->species.data : NULL,
                           .wide = &e->wide};
}

static search_job plan_search(fixed_engine *e, const pair_system *system, const fixed_law *law) {
    const vector_kernel *kernel = hpc_fixed_vector_kernel(law);
    /* Terms walk clusters only where a vector holds one. */
    const bool clusters =
        kernel && !system->needs_single_pairs && (kernel->lanes >= CLUSTER || !system->is_walked) &&
        hpc_prefers_clusters(hpc_fixed_neighbours(e, system->dim, class_range(&law->sizes, 0, 0)));
    search_job job = {&e->search_grid,
                      &e->plan,
                      e->sorted,
                      {0, e->first_ghost},
                      .j_per_vector = clusters ? kernel->j_per_vector : 0,
                      .j_per_record = clusters ? kernel->j_per_record : 0,
                      .wrap_offset = e->wrap_offset,
                      .exclusions = system->exclusions,
                      .number = system->exclusions.span > 0 ? e->numbers.data : NULL};
    hpc_find_images(&e->search_grid, &e->frame, e->cell, &job.images, &e->pass);
    /* The slack covers the rounding of particles, of grid units and of floats. */
    const double slack = e->frame.rounding + folding_slack(system->box) / law->length + 0x1p-20;
    for (int a = 0; a < law->sizes.classes; a++)
        for (int b = 0; b < law->sizes.classes; b++)
            job.list_radius[a][b] =
                (class_range(&law->sizes, a, b) + e->skin + slack * law->length) *
                    e->search_grid.per_unit * (1 + 0x1p-16) +
                6;
    return job;
}

bool hpc_fixed_build(fixed_engine *e, const pair_system *system, const fixed_law *law, int parts) {
    e->first_ghost = padded_rows(system->count) + ROW_GROUP;
    e->wrap_offset = parts > 1 ? e->first_ghost : 0;
    e->sorted[GHOSTS].count = 0;
    e->started = e->has_energy = false;
    const int64_t ghost_row = padded_rows(system->count);
    orthorhombic_view view;
    if (!allocate(e, system, law, parts) ||
        (system->ghosts > 0 &&
         !hpc_sort_particles(&e->sorted[GHOSTS], &e->search_grid, &e->plan, &law->sizes,
                             for_search(e, system, ghost_row, system->ghosts, 1, &view), ghost_row,
                             system->ghosts, 1)))
        return false;
    prepare_pass(e, system, law);
    build_job job = {
        e, system, plan_search(e, system, law),
        0.5 * hpc_fixed_neighbours(e, system->dim, class_range(&law->sizes, 0, 0) + e->skin),
        false};
    if (job.search.number)
        hpc_for_parts(parts, number_part, &job);
    hpc_for_parts(parts, build_part, &job);
    hpc_for_parts(parts, place_part, &job);
    /* The last i-cluster loads particles past the end. */
    const size_t spare = (size_t)(e->first_ghost - system->count);
    memset((char *)e->scaled_positions + (size_t)system->count * position_size(law), 0,
           spare * position_size(law));
    memset((uint32_t *)e->species.data + system->count, 0, spare * sizeof(uint32_t));
    e->pass.crowded = !job.failed && hpc_fixed_is_crowded(e);
    e->follows = true;
    return !job.failed;
}
