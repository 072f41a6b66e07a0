#include "fixed/towers.h"

#include "core/radix.h"
#include "core/team.h"

#include <math.h>
#include <string.h>

enum {
    MOST_BITS = 20, /* for each axis of a key */
    PADDING = 64
};

static int bits_for(int64_t largest) {
    return largest > 0 ? 64 - __builtin_clzll((uint64_t)largest) : 0;
}

tower_plan hpc_plan_towers(const ruler *r, double spacing, double small_reach, double large_reach,
                           bool has_large) {
    /* Four sites then fill about a cube, and a whole number of towers spans the reach. */
    const double compact = (r->axis[1] < 0 ? 1.8 : 1.43) * spacing;
    const double narrow =
        fmax(compact, 1.002 * small_reach / fmin(fmax(round(small_reach / compact), 1), 4));
    tower_plan plan = {.has_large = has_large, .least_side = 0.25 * small_reach * r->per_unit};
    for (int k = 0; k < 2; k++) {
        for (int size = 0; size < SIZE_CLASSES; size++) {
            const double fit =
                floor(r->extent[k] /
                      ((size == SMALL ? narrow : fmax(narrow, large_reach)) * r->per_unit));
            plan.towers[size][k] = (int32_t)fmin(fmax(fit, 1), 1 << MOST_BITS);
            plan.width[size][k] = (r->extent[k] + 1.0) / plan.towers[size][k];
        }
        plan.bits[k] = bits_for(plan.towers[SMALL][k] - 1);
    }
    const int height_bits = bits_for(r->extent[2] + (int64_t)(r->margin * r->per_unit) + 2);
    const double storey = fmin(compact / 4 * (compact / narrow) * r->per_unit, 0x1p29);
    plan.storey_bits =
        (int)clamp64(bits_for((int64_t)storey) - 1, max64(height_bits - MOST_BITS, 0), height_bits);
    plan.bits[2] = height_bits - plan.storey_bits;
    return plan;
}

typedef struct sorting {
    const ruler *ruler;
    const tower_plan *plan;
    const fixed_law *law;
    const pair_system *system;
    int64_t first;
    int parts;
    keyed_items items;
    int32_t *unsorted[3], *sorted[3];
} sorting;

static void mark_rows(const sorting *job, int k, int64_t first, int64_t end) {
    const ruler *r = job->ruler;
    const int64_t width = row_width(job->system->dim), count = r->stretch_count[k];
    const stretch *all = r->stretches[k].data, only = *all;
    const double *x = job->system->x + job->first * width + max64(r->axis[k], 0),
                 margin = r->margin, per_unit = r->axis[k] < 0 ? 0 : r->per_unit;
    int32_t *mark = job->unsorted[k];
    if (count == 1)
        for (int64_t i = first; i < end; i++)
            mark[i] = mark_on(&only, margin, per_unit, x[i * width]);
    else
        for (int64_t i = first; i < end; i++)
            mark[i] =
                mark_on(stretch_near(all, count, x[i * width]), margin, per_unit, x[i * width]);
}

static void make_keys(void *context, int part) {
    enum {
        BLOCK = 512
    };
    const sorting job = *(const sorting *)context;
    const tower_plan plan = *job.plan;
    const int64_t end = share_start(job.items.count, part + 1, job.parts);
    const double per_width[SIZE_CLASSES][2] = {{1 / plan.width[0][0], 1 / plan.width[0][1]},
                                               {1 / plan.width[1][0], 1 / plan.width[1][1]}};
    for (int64_t first = share_start(job.items.count, part, job.parts); first < end;
         first += BLOCK) {
        const int64_t last = min64(end, first + BLOCK);
        for (int k = 0; k < 3; k++)
            mark_rows(&job, k, first, last);
        for (int64_t i = first; i < last; i++) {
            const int size =
                plan.has_large && size_of_particle(job.law, job.system->radius, job.system->species,
                                                   job.first + i) > job.law->largest_small;
            const int64_t x = (int64_t)(job.unsorted[0][i] * per_width[size][0]),
                          y = (int64_t)(job.unsorted[1][i] * per_width[size][1]);
            job.items.key[0][i] = tower_key(&plan, size, clamp64(x, 0, plan.towers[size][0] - 1),
                                            clamp64(y, 0, plan.towers[size][1] - 1))
                                      << plan.bits[2] |
                                  (uint64_t)max64(job.unsorted[2][i], 0) >> plan.storey_bits;
            job.items.item[0][i] = (uint32_t)i;
        }
    }
}

static void gather_marks(void *context, int part) {
    const sorting job = *(const sorting *)context;
    const int64_t end = share_start(job.items.count, part + 1, job.parts);
    for (int64_t i = share_start(job.items.count, part, job.parts); i < end; i++) {
        const uint32_t row = job.items.item[0][i];
        UNROLL
        for (int k = 0; k < 3; k++)
            job.sorted[k][i] = job.unsorted[k][row];
    }
}

static bool list_towers(sorted_sites *sorted, const uint64_t *key, int height_bits) {
    sorted->tower_count = 0;
    for (int64_t first = 0;; sorted->tower_count++) {
        if (!hpc_buffer_grow(&sorted->towers, sorted->tower_count + 1, sorted->tower_count,
                             sizeof(tower)))
            return false;
        const uint64_t own = first < sorted->count ? key[first] >> height_bits : UINT64_MAX;
        ((tower *)sorted->towers.data)[sorted->tower_count] = (tower){own, first};
        if (first == sorted->count)
            return true;
        for (int64_t stride = 64; stride > 0; stride /= 8)
            while (first + stride < sorted->count && key[first + stride] >> height_bits == own)
                first += stride;
        first++;
    }
}

bool hpc_sort_sites(sorted_sites *sorted, const ruler *r, const tower_plan *plan,
                    const fixed_law *law, const pair_system *system, int64_t first, int64_t count,
                    int parts) {
    const int64_t room = round_up(count, PADDING) + PADDING;
    if (!hpc_buffer_reserve(&sorted->scratch, room, SCRATCH_PER_SITE))
        return false;
    uint64_t *keys = sorted->scratch.data;
    uint32_t *items = (uint32_t *)(keys + 2 * room);
    sorting job = {
        r,   plan, law, system, first, parts, {count, {keys, keys + room}, {items, items + room}},
        {0}, {0}};
    for (int k = 0; k < 3; k++) {
        job.unsorted[k] = (int32_t *)items + (2 + k) * room;
        sorted->mark[k] = job.sorted[k] = (int32_t *)items + (5 + k) * room;
        memset(job.sorted[k] + count, 0, PADDING * sizeof(int32_t));
    }
    hpc_for_parts(parts, make_keys, &job);
    if (!hpc_radix_sort(&job.items, plan->has_large + plan->bits[0] + plan->bits[1] + plan->bits[2],
                        parts, &sorted->tallies))
        return false;
    hpc_for_parts(parts, gather_marks, &job);
    sorted->count = count;
    sorted->order = job.items.item[0];
    return list_towers(sorted, job.items.key[0], plan->bits[2]);
}

/* The first whose key, or else whose first site, is at least `value`. */
HPC_INLINE const tower *first_tower_past(const sorted_sites *sorted, bool by_key, uint64_t value) {
    const tower *all = sorted->towers.data;
    int64_t low = 0;
    for (int64_t left = sorted->tower_count + 1; left > 1; left -= left / 2) {
        const tower *probe = all + low + left / 2 - 1;
        low += (by_key ? probe->key : (uint64_t)probe->first) < value ? left / 2 : 0;
    }
    return all + low;
}

const tower *hpc_find_tower(const sorted_sites *sorted, uint64_t key) {
    return first_tower_past(sorted, true, key);
}

const tower *hpc_tower_of_site(const sorted_sites *sorted, int64_t site) {
    return first_tower_past(sorted, false, (uint64_t)site + 1) - 1;
}

/* From the height that a few sites of a tower take up. It is the mean of the densities in a sample,
 * since the dense places are where the work is. */
double hpc_measure_spacing(const sorted_sites *sorted, const ruler *r, const tower_plan *plan) {
    enum {
        RUN = 8,
        SAMPLES = 127
    };
    const bool flat = r->axis[1] < 0;
    const double least = plan->least_side;
    const double floor_area =
        fmax(plan->width[SMALL][0], least) * (flat ? 1 : fmax(plan->width[SMALL][1], least));
    double per_height = 0;
    const int64_t samples = min64(sorted->count, SAMPLES);
    for (int64_t k = 0; k < samples; k++) {
        const int64_t site = sample_index(sorted->count, k, samples);
        const tower *t = hpc_tower_of_site(sorted, site);
        const int64_t sites = t[1].first - t->first, from = min64(site, t[1].first - 1 - RUN);
        per_height +=
            sites > RUN
                ? (RUN - 0.5) / fmax((double)sorted->mark[2][from + RUN] - sorted->mark[2][from],
                                     1 << plan->storey_bits)
                : (double)sites / fmax(r->extent[2], least);
    }
    const double volume = floor_area * (samples > 0 ? (double)samples / per_height : least);
    return (flat ? sqrt(volume) : cbrt(volume)) / r->per_unit;
}

void hpc_sorted_sites_free(sorted_sites *sorted) {
    hpc_buffer_free(&sorted->towers);
    hpc_buffer_free(&sorted->scratch);
    hpc_buffer_free(&sorted->tallies);
}
