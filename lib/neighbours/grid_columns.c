#include "neighbours/grid_columns.h"

#include "core/radix.h"
#include "core/team.h"

#include <math.h>
#include <string.h>

enum {
    MOST_BITS = 20, /* for each axis of a key */
};

static int bits_for(int64_t largest) {
    return largest > 0 ? 64 - __builtin_clzll((uint64_t)largest) : 0;
}

column_plan hpc_plan_columns(const search_grid *r, double spacing, const size_classes *sizes,
                             double skin) {
    const double small_radius = class_range(sizes, 0, 0) + skin;
    /* Four particles then fill about a cube, and a whole number of grid columns spans the list
     * radius. */
    const double compact = (r->axis[1] < 0 ? 1.8 : 1.43) * spacing;
    const double narrow =
        fmax(compact, 1.002 * small_radius / fmin(fmax(round(small_radius / compact), 1), 4));
    column_plan plan = {.classes = sizes->classes, .least_side = 0.25 * small_radius * r->per_unit};
    for (int k = 0; k < 2; k++) {
        for (int size = 0; size < plan.classes; size++) {
            const double fit =
                floor(r->extent[k] /
                      ((size == 0 ? narrow : fmax(narrow, class_range(sizes, size, size) + skin)) *
                       r->per_unit));
            plan.columns[size][k] = (int32_t)fmin(fmax(fit, 1), 1 << MOST_BITS);
            plan.width[size][k] = (r->extent[k] + 1.0) / plan.columns[size][k];
        }
        plan.bits[k] = bits_for(plan.columns[0][k] - 1);
    }
    const int height_bits = bits_for(r->extent[2] + (int64_t)(r->margin * r->per_unit) + 2);
    const double z_bin = fmin(compact / 4 * (compact / narrow) * r->per_unit, 0x1p29);
    plan.z_bin_bits =
        (int)clamp64(bits_for((int64_t)z_bin) - 1, max64(height_bits - MOST_BITS, 0), height_bits);
    plan.bits[2] = height_bits - plan.z_bin_bits;
    return plan;
}

typedef struct sorting {
    const search_grid *search_grid;
    const column_plan *plan;
    const size_classes *sizes;
    const pair_system *system;
    int64_t first;
    int parts;
    keyed_items items;
    int32_t *unsorted[3], *sorted[3];
} sorting;

static void place_on_grid(const sorting *job, int k, int64_t first, int64_t end) {
    const search_grid *r = job->search_grid;
    const int64_t width = row_width(job->system->dim), count = r->stretch_count[k];
    const stretch *all = r->stretches[k].data, only = *all;
    const double *x = job->system->x + job->first * width + max64(r->axis[k], 0),
                 margin = r->margin, per_unit = r->axis[k] < 0 ? 0 : r->per_unit;
    int32_t *coordinate = job->unsorted[k];
    if (count == 1)
        for (int64_t i = first; i < end; i++)
            coordinate[i] = grid_coordinate(&only, margin, per_unit, x[i * width]);
    else
        for (int64_t i = first; i < end; i++)
            coordinate[i] = grid_coordinate(stretch_near(all, count, x[i * width]), margin,
                                            per_unit, x[i * width]);
}

static void make_keys(void *context, int part) {
    enum {
        BLOCK = 512
    };
    const sorting job = *(const sorting *)context;
    const column_plan plan = *job.plan;
    const int64_t end = share_start(job.items.count, part + 1, job.parts);
    double per_width[MOST_SIZE_CLASSES][2] = {{0}};
    for (int size = 0; size < plan.classes; size++)
        per_width[size][0] = 1 / plan.width[size][0], per_width[size][1] = 1 / plan.width[size][1];
    for (int64_t first = share_start(job.items.count, part, job.parts); first < end;
         first += BLOCK) {
        const int64_t last = min64(end, first + BLOCK);
        for (int k = 0; k < 3; k++)
            place_on_grid(&job, k, first, last);
        for (int64_t i = first; i < last; i++) {
            const int size =
                plan.classes > 1
                    ? class_of_size(job.sizes, size_of_particle(job.sizes, job.system->radius,
                                                                job.system->species, job.first + i))
                    : 0;
            const int64_t x = (int64_t)(job.unsorted[0][i] * per_width[size][0]),
                          y = (int64_t)(job.unsorted[1][i] * per_width[size][1]);
            job.items.key[0][i] = column_key(&plan, size, clamp64(x, 0, plan.columns[size][0] - 1),
                                             clamp64(y, 0, plan.columns[size][1] - 1))
                                      << plan.bits[2] |
                                  (uint64_t)max64(job.unsorted[2][i], 0) >> plan.z_bin_bits;
            job.items.item[0][i] = (uint32_t)i;
        }
    }
}

static void gather_coordinates(void *context, int part) {
    const sorting job = *(const sorting *)context;
    const int64_t end = share_start(job.items.count, part + 1, job.parts);
    for (int64_t i = share_start(job.items.count, part, job.parts); i < end; i++) {
        const uint32_t row = job.items.item[0][i];
        UNROLL
        for (int k = 0; k < 3; k++)
            job.sorted[k][i] = job.unsorted[k][row];
    }
}

static bool list_columns(sorted_particles *sorted, const uint64_t *key, int height_bits) {
    sorted->column_count = 0;
    for (int64_t first = 0;; sorted->column_count++) {
        if (!hpc_buffer_grow(&sorted->columns, sorted->column_count + 1, sorted->column_count,
                             sizeof(grid_column)))
            return false;
        const uint64_t own = first < sorted->count ? key[first] >> height_bits : UINT64_MAX;
        ((grid_column *)sorted->columns.data)[sorted->column_count] = (grid_column){own, first};
        if (first == sorted->count)
            return true;
        for (int64_t stride = 64; stride > 0; stride /= 8)
            while (first + stride < sorted->count && key[first + stride] >> height_bits == own)
                first += stride;
        first++;
    }
}

bool hpc_sort_particles(sorted_particles *sorted, const search_grid *r, const column_plan *plan,
                        const size_classes *sizes, const pair_system *system, int64_t first,
                        int64_t count, int parts) {
    const int64_t room = slots_for_sorting(count);
    uint64_t *keys = sorted->scratch;
    uint32_t *items = (uint32_t *)(keys + 2 * room);
    sorting job = {
        r,   plan, sizes, system, first, parts, {count, {keys, keys + room}, {items, items + room}},
        {0}, {0}};
    for (int k = 0; k < 3; k++) {
        job.unsorted[k] = (int32_t *)items + (2 + k) * room;
        sorted->coordinate[k] = job.sorted[k] = (int32_t *)items + (5 + k) * room;
        memset(job.sorted[k] + count, 0, SORT_PADDING * sizeof(int32_t));
    }
    hpc_for_parts(parts, make_keys, &job);
    if (!hpc_radix_sort(&job.items,
                        bits_for(plan->classes - 1) + plan->bits[0] + plan->bits[1] + plan->bits[2],
                        parts, &sorted->tallies))
        return false;
    hpc_for_parts(parts, gather_coordinates, &job);
    sorted->count = count;
    sorted->order = job.items.item[0];
    return list_columns(sorted, job.items.key[0], plan->bits[2]);
}

/* The first whose key, or else whose first particle, is at least `value`. */
HPC_INLINE const grid_column *first_column_past(const sorted_particles *sorted, bool by_key,
                                                uint64_t value) {
    const grid_column *all = sorted->columns.data;
    int64_t low = 0;
    for (int64_t left = sorted->column_count + 1; left > 1; left -= left / 2) {
        const grid_column *probe = all + low + left / 2 - 1;
        low += (by_key ? probe->key : (uint64_t)probe->first) < value ? left / 2 : 0;
    }
    return all + low;
}

const grid_column *hpc_find_grid_column(const sorted_particles *sorted, uint64_t key) {
    return first_column_past(sorted, true, key);
}

const grid_column *hpc_column_of_slot(const sorted_particles *sorted, int64_t slot) {
    return first_column_past(sorted, false, (uint64_t)slot + 1) - 1;
}

/* From the height that a few particles of a grid column take up. It is the mean of the densities in
 * a sample, since the dense places are where the work is. */
double hpc_measure_spacing(const sorted_particles *sorted, const search_grid *r,
                           const column_plan *plan) {
    enum {
        RUN = 8,
        SAMPLES = 127
    };
    const bool flat = r->axis[1] < 0;
    const double least = plan->least_side;
    const double floor_area =
        fmax(plan->width[0][0], least) * (flat ? 1 : fmax(plan->width[0][1], least));
    double per_height = 0;
    const int64_t smallest = hpc_find_grid_column(sorted, column_key(plan, 1, 0, 0))->first,
                  samples = min64(smallest, SAMPLES);
    for (int64_t k = 0; k < samples; k++) {
        const int64_t slot = sample_index(smallest, k, samples);
        const grid_column *t = hpc_column_of_slot(sorted, slot);
        const int64_t particles = t[1].first - t->first, from = min64(slot, t[1].first - 1 - RUN);
        per_height += particles > RUN
                          ? (RUN - 0.5) / fmax((double)sorted->coordinate[2][from + RUN] -
                                                   sorted->coordinate[2][from],
                                               1 << plan->z_bin_bits)
                          : (double)particles / fmax(r->extent[2], least);
    }
    const double volume = floor_area * (samples > 0 ? (double)samples / per_height : least);
    return (flat ? sqrt(volume) : cbrt(volume)) / r->per_unit;
}

void hpc_sorted_particles_free(sorted_particles *sorted) {
    hpc_buffer_free(&sorted->columns);

    hpc_buffer_free(&sorted->tallies);
}
