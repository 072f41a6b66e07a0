#include "ordered/boundary_pairs.h"

#include "simd/lanes.h"

#include <string.h>

void hpc_boundary_pairs_clear(boundary_pairs *own) {
    for (int k = 0; k < 2; k++)
        own->found[k] = (outbox){.pairs = own->found[k].pairs, .least = {UINT32_MAX, UINT32_MAX}};
}

bool hpc_boundary_pairs_add(outbox *out, int64_t one, const uint32_t *others, int64_t count) {
    if (!hpc_buffer_grow(&out->pairs, out->count + count, out->count, 2 * sizeof(uint32_t)))
        return false;
    for (int64_t k = 0; k < count; k++) {
        uint32_t *pair = (uint32_t *)out->pairs.data + 2 * out->count++;
        for (int end = 0; end < 2; end++) {
            pair[end] = end ? others[k] : (uint32_t)one;
            out->least[end] = (uint32_t)min64(out->least[end], pair[end]);
            out->most[end] = (uint32_t)max64(out->most[end], pair[end]);
        }
    }
    return true;
}

bool hpc_boundary_pairs_find_ghosts(boundary_pairs *own, const bins *b, const pair_system *system,
                                    int part, int parts) {
    const int64_t first = padded_rows(system->count),
                  end = share_start(system->ghosts, part + 1, parts);
    surroundings around = {.key = -1};
    for (int64_t ghost = share_start(system->ghosts, part, parts); ghost < end; ghost++) {
        hpc_bins_look_around(b, first + ghost, &around);
        if (!hpc_buffer_reserve(&own->scratch, around.room, sizeof(uint32_t)))
            return false;
        int64_t found = hpc_bin_kernels()->near(b, &around, first + ghost, own->scratch.data);
        if (!hpc_boundary_pairs_add(&own->found[1], first + ghost, own->scratch.data, found))
            return false;
    }
    return true;
}

typedef struct collection {
    uint32_t first, count;
    int shift;
    uint32_t *tally, *self, *other; /* the last two are NULL while counting */
} collection;

static void collect_from(const outbox *out, const collection *c) {
    const uint32_t *pairs = out->pairs.data;
    for (int end = 0; end < 2; end++) {
        if (out->most[end] < c->first || out->least[end] >= c->first + c->count)
            continue;
        for (int64_t k = 0; k < out->count; k++) {
            uint32_t self = pairs[2 * k + end];
            if (self - c->first >= c->count)
                continue;
            uint32_t place = c->tally[(self - c->first) >> c->shift]++;
            if (c->self) {
                c->self[place] = self;
                c->other[place] = pairs[2 * k + 1 - end];
            }
        }
    }
}

static void collect_from_all(const boundary_pairs *all, int parts, const collection *c) {
    for (int from = 0; from < parts; from++)
        for (int k = 0; k < 2; k++)
            collect_from(&all[from].found[k], c);
}

bool hpc_boundary_pairs_collect(boundary_pairs *all, int parts, int part, int64_t first,
                                int64_t rows, int shift) {
    boundary_pairs *own = &all[part];
    const int64_t buckets = (rows >> shift) + 1;
    if (!hpc_buffer_reserve(&own->scratch, buckets, sizeof(uint32_t)))
        return false;
    collection c = {(uint32_t)first, (uint32_t)rows, shift, own->scratch.data, NULL, NULL};
    memset(c.tally, 0, (size_t)buckets * sizeof(uint32_t));
    collect_from_all(all, parts, &c);
    own->count = 0;
    for (int64_t bucket = 0; bucket < buckets; bucket++) {
        uint32_t entries = c.tally[bucket];
        c.tally[bucket] = (uint32_t)own->count;
        own->count += entries;
    }
    if (own->count > INT32_MAX ||
        !hpc_buffer_reserve(&own->self, own->count + MOST_LANES, sizeof(uint32_t)) ||
        !hpc_buffer_reserve(&own->other, own->count + MOST_LANES, sizeof(uint32_t)))
        return false;
    c.self = own->self.data;
    c.other = own->other.data;
    collect_from_all(all, parts, &c);
    memset(c.self + own->count, 0, MOST_LANES * sizeof(uint32_t));
    memset(c.other + own->count, 0, MOST_LANES * sizeof(uint32_t));
    return true;
}

void hpc_boundary_pairs_free(boundary_pairs *own) {
    buffer *all[] = {&own->found[0].pairs, &own->found[1].pairs, &own->self, &own->other,
                     &own->scratch};
    for (int i = 0; i < HPC_COUNT_OF(all); i++)
        hpc_buffer_free(all[i]);
}
