/* Counting and listing the pairs. Compiled once per instruction set. */
#include "core/order.h"
#include "search/scan.h"
#include "simd/transpose.h"

#include <stdatomic.h>
#include <string.h>

/* Moves the partners that some slots have found to their place among all that are kept. */
static void keep_partners(kept_partners *kept, int64_t first, int64_t end, const uint32_t *found,
                          int64_t count) {
    const int64_t base = atomic_fetch_add(&kept->used, count);
    const bool fits = base + count <= kept->room;
    if (fits)
        memcpy((uint32_t *)kept->slots + base, found, (size_t)count * sizeof *found);
    for (uint32_t *at = kept->at + first; at < kept->at + end; at++)
        *at = fits && *at != NOT_KEPT ? *at + (uint32_t)base : NOT_KEPT;
}

HPC_INLINE int64_t count_slots(int dim, const sorted_points *p, int64_t first, int64_t end,
                               kept_partners *kept) {
    enum {
        WAITING = 1024
    };
    uint32_t found[WAITING + (MOST_TESTED + 1) * LANES], *at = kept->at;
    walk w = begin_walk(p);
    int64_t total = 0;
    for (int64_t slot = first, waiting = 0; slot < end; slot++) {
        const image_rule rule = approach(dim, &w, slot);
        int64_t partners = w.p.row[slot] >= w.p.own ? 0
                           : at ? try_floats(dim, rule, true, &w, slot, found + waiting)
                                : try_floats(dim, rule, false, &w, slot, NULL);
        if (at) {
            at[slot] = partners < 0 ? NOT_KEPT : (uint32_t)waiting;
            waiting += max64(partners, 0);
            if (waiting >= WAITING || slot + 1 == end)
                keep_partners(kept, first, slot + 1, found, waiting), first = slot + 1, waiting = 0;
        }
        partners = partners < 0 ? scan_in_doubles(dim, rule, false, &w, slot, NULL) : partners;
        w.p.partners[slot] = (uint32_t)partners;
        total += partners;
    }
    return total;
}

static int64_t count(const sorted_points *p, int64_t first, int64_t end, kept_partners *kept) {
    return p->dim == 2 ? count_slots(2, p, first, end, kept) : count_slots(3, p, first, end, kept);
}

/* `found` has a whole vector of slots past its end. */
HPC_INLINE void measure_partners(int dim, image_rule rule, const walk *w, int64_t slot,
                                 const uint32_t *found, int64_t count, double *numbers,
                                 double *distances) {
    const sorted_points *p = &w->p;
    const vec self[] = {vec_set(p->x[0][slot]), vec_set(p->x[1][slot]),
                        vec_set(dim == 3 ? p->x[2][slot] : 0)};
    for (int64_t first = 0; first < count; first += VEC_WIDTH) {
        const double *from[] = {p->x[0], p->x[1], p->x[dim - 1], p->number};
        vec other[4];
        UNROLL
        for (int c = 0; c < 4; c++) {
            double lanes[VEC_WIDTH];
            UNROLL
            for (int64_t lane = 0; lane < VEC_WIDTH; lane++)
                lanes[lane] = from[c][found[first + lane]];
            other[c] = vec_of_lanes(lanes);
        }
        vec_store(numbers + first, other[3]);
        vec_store(distances + first, vec_sqrt(distance2(dim, rule, w, self, other)));
    }
}

HPC_INLINE void write_pair(const pair_arrays *to, int64_t at, int64_t own, const double *number,
                           double distance) {
    if (at < to->capacity && to->pairs)
        to->pairs[2 * at] = to->defers ? (int64_t)bits_of(distance) : own,
                      to->pairs[2 * at + 1] = (int64_t)*number;
    if (at < to->capacity && to->distances)
        to->distances[at] = distance;
}

/* A partner's place in the order is the count of lower numbers, which vectors find without a
 * branch. A crowd is sorted instead. */
HPC_INLINE void write_in_order(int64_t own, const double *numbers, const double *distances,
                               int64_t count, double *spare, int64_t place, pair_arrays arrays) {
    const pair_arrays *to = &arrays;
    enum {
        MOST_TO_RANK = 32 * LANES,
        TOGETHER = LANES < 8 ? 1 : 32 / LANES
    };
    typedef int32_t keys_of_lanes __attribute__((vector_size(4 * LANES), aligned(4), may_alias));
    int32_t keys[MOST_TO_RANK + TOGETHER * LANES], rank[MOST_TO_RANK];
    int64_t all_bits = 0;
    for (int64_t k = 0; k < min64(count, MOST_TO_RANK); k++)
        all_bits |= (int64_t)numbers[k], keys[k] = (int32_t)(int64_t)numbers[k];
    if (HPC_RARELY(count > MOST_TO_RANK || all_bits > INT32_MAX)) {
        for (int64_t k = 0; k < count; k++)
            copy_row(spare + 2 * k, numbers + k, 1), spare[2 * k + 1] = distances[k];
        hpc_sort_rows((int64_t *)spare, count, 2);
        for (int64_t k = 0; k < count; k++)
            write_pair(to, place + k, own, spare + 2 * k, spare[2 * k + 1]);
        return;
    }
    memset(keys + count, 0, TOGETHER * sizeof(keys_of_lanes));
    for (int64_t first = 0; first < count; first += (int64_t)TOGETHER * LANES) {
        keys_of_lanes lower[TOGETHER] = {0};
        for (int64_t k = 0; k < count; k++) {
            UNROLL
            for (int64_t v = 0; v < TOGETHER; v++)
                lower[v] -= ((const keys_of_lanes *)(keys + first))[v] > keys[k];
        }
        memcpy(rank + first, lower, sizeof lower);
    }
    for (int64_t k = 0; k < count; k++)
        write_pair(to, place + rank[k], own, numbers + k, distances[k]);
}

enum {
    BLOCK = 64
};

typedef struct pending {
    int64_t slot, place;
} pending;

/* The caller's arrays are written in no order, so a block's places are fetched together. */
HPC_INLINE int64_t find_pending(const sorted_points *p, int64_t first, int64_t end,
                                const pair_arrays *to, pending *slots) {
    int64_t count = 0;
    for (int64_t slot = first; slot < end; slot++) {
        slots[count].slot = slot;
        count += p->partners[slot] > 0;
    }
    for (int64_t k = 0; k < count; k++) {
        pending *s = slots + k;
        // NOLINTNEXTLINE(clang-analyzer-core.uninitialized.*): set by the loop above.
        s->place = p->place[to->places_by_number ? (int64_t)p->number[s->slot] : s->slot];
        if (to->pairs && s->place < to->capacity)
            __builtin_prefetch(to->pairs + 2 * s->place, 1);
        if (to->distances && s->place < to->capacity)
            __builtin_prefetch(to->distances + s->place, 1);
    }
    return count;
}

/* The rest of a long run arrives while the one before it is written. */
HPC_INLINE void fetch_places(const pair_arrays *to, int64_t place, int64_t count) {
    const int64_t end = min64(place + min64(count, 64), to->capacity);
    for (int64_t at = place + LINE_DOUBLES / 2; to->pairs && at < end; at += LINE_DOUBLES / 2)
        __builtin_prefetch(to->pairs + 2 * at, 1);
    for (int64_t at = place + LINE_DOUBLES; to->distances && at < end; at += LINE_DOUBLES)
        __builtin_prefetch(to->distances + at, 1);
}

HPC_INLINE void find_again(int dim, image_rule rule, const walk *w, int64_t slot, uint32_t *found) {
    if (try_floats(dim, rule, true, w, slot, found) < 0)
        scan_in_doubles(dim, rule, true, w, slot, found);
}

HPC_INLINE void list_slots(int dim, const sorted_points *p, int64_t first, int64_t end,
                           const kept_partners *kept, pair_arrays to, double *scratch) {
    walk w = begin_walk(p);
    pending slots[BLOCK];
    for (; first < end; first += BLOCK) {
        const pending *last = slots + find_pending(p, first, min64(first + BLOCK, end), &to, slots);
        for (const pending *s = slots; s < last; s++) {
            const int64_t count = p->partners[s->slot], room = count + MOST_LANES;
            if (s->place >= to.capacity)
                continue;
            const image_rule rule = approach(dim, &w, s->slot);
            if (s + 1 < last)
                fetch_places(&to, s[1].place, p->partners[s[1].slot]);
            uint32_t *found = (uint32_t *)(scratch + 2 * room);
            if (kept->at && kept->at[s->slot] != NOT_KEPT)
                memcpy(found, (const uint32_t *)kept->slots + kept->at[s->slot],
                       (size_t)count * sizeof *found);
            else
                find_again(dim, rule, &w, s->slot, found);
            words_store(found + count, words_set(0));
            measure_partners(dim, rule, &w, s->slot, found, count, scratch, scratch + room);
            write_in_order((int64_t)p->number[s->slot], scratch, scratch + room, count,
                           scratch + 2 * room, s->place, to);
        }
    }
}

static void list(const sorted_points *p, int64_t first, int64_t end, const kept_partners *kept,
                 const pair_arrays *to, double *scratch) {
    if (p->dim == 2)
        list_slots(2, p, first, end, kept, *to, scratch);
    else
        list_slots(3, p, first, end, kept, *to, scratch);
}

const point_kernels PER_ISA(hpc_point_kernels) = {count, list};
