/* Building a dense list. */
#ifndef HPC_ORDERED_DENSE_SEARCH_H
#define HPC_ORDERED_DENSE_SEARCH_H

#include "core/order.h"
#include "ordered/dense.h"
#include "simd/vec.h"

#include <string.h>

/* A sort key is a neighbour's number above its row. Such words order like the doubles with the same
 * bits, for which every instruction set has a minimum and a maximum. */
#define KEY_BASE (UINT64_C(1) << 52)
#define KEY_LAST (UINT64_C(1) << 62 | KEY_BASE)
typedef uint64_t __attribute__((may_alias)) sort_key;

HPC_INLINE void order_keys(vec *low, vec *high) {
    vec least = vec_min(*low, *high);
    *high = vec_max(*low, *high);
    *low = least;
}

/* Compares key i with key i + gap, for the i in every other run of `run`, from `first` on. */
HPC_INLINE void order_runs(vec *key, int64_t count, int64_t first, int64_t run, int64_t step,
                           int64_t gap) {
    vec *low = key + first, *end = key + count - gap;
    for (; low + run <= end; low += run)
        for (const vec *last = low + run; low < last; low += step) {
            UNROLL
            for (int64_t k = 0; k < step; k++)
                order_keys(low + k, low + k + gap);
        }
    for (; low < end; low++)
        order_keys(low, low + gap);
}

HPC_INLINE void merge_runs(vec *key, int64_t count, int64_t top, int64_t run, int64_t step) {
    order_runs(key, count, 0, run, step, run);
    for (int64_t q = top; q > run; q /= 2)
        order_runs(key, count, run, run, step, q - run);
}

/* Batcher's merge exchange: the same comparisons whatever the data, so all lanes sort at once. */
static void sort_lanes(vec *key, int64_t count) {
    int64_t top = 4;
    while (2 * top < count)
        top *= 2;
    for (int64_t run = top; run > 4; run /= 2)
        merge_runs(key, count, top, run, 4);
    merge_runs(key, count, top, 4, 4);
    merge_runs(key, count, top, 2, 2);
    merge_runs(key, count, top, 1, 1);
}

/* For runs so large that a number and a row do not fit in one key. */
static bool sort_by_number(dense_list *list, const int64_t *id, uint32_t *rows, int64_t count) {
    if (!hpc_buffer_reserve(&list->keys, 2 * count, sizeof(int64_t)))
        return false;
    int64_t *pairs = list->keys.data;
    for (int64_t k = 0; k < count; k++) {
        pairs[2 * k] = id[rows[k]];
        pairs[2 * k + 1] = rows[k];
    }
    hpc_sort_rows(pairs, count, 2);
    for (int64_t k = 0; k < count; k++)
        rows[k] = (uint32_t)pairs[2 * k + 1];
    return true;
}

typedef struct dense_search {
    dense_list *list;
    const bins *bins;
    const pair_system *system;
    const boundary_pairs *entries;
    int64_t next_entry;
    surroundings around;
    int row_bits;
    bool keys_fit;
    int64_t lane_start[VEC_WIDTH + 1]; /* in list->found */
} dense_search;

/* Appends the neighbours of one particle, and the particle itself, to list->found. */
static bool find_neighbours(dense_search *s, int64_t particle, int lane, dense_group *group) {
    const uint32_t *self = s->entries->self.data;
    int64_t first = s->lane_start[lane], ghosts = 0;
    while (s->next_entry + ghosts < s->entries->count && self[s->next_entry + ghosts] == particle)
        ghosts++;
    hpc_bins_look_around(s->bins, particle, &s->around);
    if (!hpc_buffer_grow(&s->list->found, first + ghosts + s->around.room, first, sizeof(uint32_t)))
        return false;
    uint32_t *found = (uint32_t *)s->list->found.data + first;
    memcpy(found, (const uint32_t *)s->entries->other.data + s->next_entry,
           (size_t)ghosts * sizeof *found);
    int64_t count =
        ghosts + PER_ISA(hpc_bin_kernels).near(s->bins, &s->around, particle, found + ghosts);
    s->next_entry += ghosts;
    s->lane_start[lane + 1] = first + count;
    group->has_ghosts |= ghosts > 0;
    group->length = (int32_t)max64(group->length, count);
    return s->keys_fit || sort_by_number(s->list, s->system->id, found, count);
}

static void fill_keys(const dense_search *s, int64_t first, int64_t length) {
    const int64_t *id = s->system->id;
    const uint64_t padding = KEY_LAST | (uint64_t)spare_row(s->system), row_unit = UINT64_C(1)
                                                                                   << s->row_bits;
    for (int lane = 0; lane < VEC_WIDTH; lane++) {
        const uint32_t *found = (const uint32_t *)s->list->found.data + s->lane_start[lane];
        const int64_t count = s->lane_start[lane + 1] - s->lane_start[lane];
        sort_key *key = (sort_key *)s->list->keys.data + lane;
        for (int64_t k = 0; k < count; k++) {
            uint64_t rank = (uint64_t)(s->keys_fit ? id[found[k]] : k);
            key[k * VEC_WIDTH] =
                found[k] == first + lane ? padding : KEY_BASE + rank * row_unit + found[k];
        }
        for (int64_t k = count; k < length; k++)
            key[k * VEC_WIDTH] = padding;
    }
}

static unsigned axes_near_a_face(const pair_system *system, int64_t first, int64_t count,
                                 double margin) {
    const box *b = system->box;
    unsigned axes = 0;
    for (int64_t i = first; i < first + count; i++)
        for (int c = 0; c < system->dim; c++) {
            double x = system->x[i * row_width(system->dim) + c];
            axes |= (unsigned)((x - b->lo[c] <= margin) | (b->hi[c] - x <= margin)) << c;
        }
    return axes & periodic_axes(b);
}

static bool list_group(dense_search *s, int64_t first, int64_t count, dense_group *group) {
    dense_list *list = s->list;
    for (int lane = 0; lane < VEC_WIDTH; lane++) {
        s->lane_start[lane + 1] = s->lane_start[lane];
        if (lane < count && !find_neighbours(s, first + lane, lane, group))
            return false;
    }
    if (!hpc_buffer_reserve(&list->keys, group->length, sizeof(vec)) ||
        !hpc_buffer_grow(&list->neighbours, group->start + (int64_t)group->length * VEC_WIDTH,
                         group->start, sizeof(uint32_t)))
        return false;
    fill_keys(s, first, group->length);
    sort_lanes(list->keys.data, group->length);
    /* The particles themselves have gone to the end. */
    group->length--;
    const sort_key *restrict key = list->keys.data;
    uint32_t *restrict to = (uint32_t *)list->neighbours.data + group->start;
    const int width_shift = s->system->dim - 1;
    const uint32_t row_mask = (uint32_t)((UINT64_C(1) << s->row_bits) - 1);
    for (int64_t k = 0, end = (int64_t)group->length * VEC_WIDTH; k < end; k++)
        to[k] = ((uint32_t)key[k] & row_mask) << width_shift;
    list->entries += s->lane_start[VEC_WIDTH] - count;
    return true;
}

static bool search(dense_list *list, const bins *b, const pair_system *system,
                   const boundary_pairs *entries, double margin) {
    dense_search s = {
        .list = list, .bins = b, .system = system, .entries = entries, .around = {.key = -1}};
    s.row_bits = 64 - __builtin_clzll((uint64_t)spare_row(system) | 1);
    s.keys_fit = system->id_limit >> (62 - s.row_bits) == 0;
    if (spare_row(system) * row_width(system->dim) > UINT32_MAX ||
        !hpc_buffer_reserve(&list->groups, divide_up(list->count, VEC_WIDTH),
                            sizeof(dense_group)) ||
        !hpc_buffer_reserve(&list->batch, 1, sizeof(pair_batch)))
        return false;
    dense_group *group = list->groups.data;
    list->entries = 0;
    for (int64_t i = 0, start = 0; i < list->count; i += VEC_WIDTH, group++) {
        const int64_t count = min64(VEC_WIDTH, list->count - i);
        *group = (dense_group){
            .start = start,
            .wrapped = (uint8_t)axes_near_a_face(system, list->first + i, count, margin)};
        if (!list_group(&s, list->first + i, count, group))
            return false;
        start += (int64_t)group->length * VEC_WIDTH;
    }
    return true;
}

#endif
