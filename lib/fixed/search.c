/* Compiled once per instruction set. */
#include "fixed/targets.h"
#include "simd/lanes.h"

#include <string.h>

typedef struct group {
    uint32_t first, lanes;
    int32_t origin[3]; /* the marks of its first site */
    four_floats at[3]; /* from there; lanes that are not used repeat the first */
    int64_t found;
    int32_t bottom, top; /* the first heights of the storeys that it spans */
} group;

/* One vector of sites to be tested. */
typedef struct span {
    uint32_t first, end; /* the test replaces the end by a bit for each site within reach */
} span;

/* Sites join while they lie within `widest` of the first on every axis. */
HPC_INLINE group form_group(const sorted_sites *own, int64_t first, int64_t end, int32_t widest,
                            int32_t storey) {
    typedef int32_t four __attribute__((vector_size(16)));
    group g = {.first = (uint32_t)first};
    four from_first[3], near = (four){0, 1, 2, 3} < (int32_t)min64(end - first, GROUP);
    UNROLL
    for (int k = 0; k < 3; k++) {
        memcpy(&from_first[k], own->mark[k] + first, sizeof(four));
        g.origin[k] = own->mark[k][first];
        from_first[k] -= g.origin[k];
        near &= (from_first[k] < widest) & (from_first[k] > -widest);
    }
    g.lanes = (uint32_t)(1 - near[1] - (near[1] & near[2]) - (near[1] & near[2] & near[3]));
    UNROLL
    for (int k = 0; k < 3; k++)
        g.at[k] = __builtin_convertvector(from_first[k] & ((four){0, 1, 2, 3} < (int32_t)g.lanes),
                                          four_floats);
    g.bottom = g.origin[2] & -storey;
    g.top = own->mark[2][first + g.lanes - 1] & -storey;
    return g;
}

/* Past the sites whose height is below `bound`. */
HPC_INLINE uint32_t climb(const int32_t *height, uint32_t from, uint32_t end, int32_t bound) {
    uint32_t passed = LANES;
    for (; passed == LANES && from < end; from += passed)
        passed = (uint32_t)__builtin_ctz(
            ~words_below(words_load((const uint32_t *)height + from), words_set((uint32_t)bound)));
    return from < end ? from : end;
}

/* Most targets need no more spans than are written without a branch. */
HPC_INLINE span *list_spans(const bundle *b, const group *g, const int32_t *height, int32_t storey,
                            target *targets, span *spans) {
    enum {
        USUAL = LANES < 8 ? 1 : 24 / LANES + 1
    };
    const int32_t bottom = g->bottom - b->shift[2], top = g->top + 2 * storey - 1 - b->shift[2];
    if (b->inward)
        targets[b->first].low = g->first + g->lanes;
    for (target *t = targets + b->first, *end = targets + b->end; t < end; t++) {
        const uint32_t low = climb(height, t->low, t->end, (bottom - t->rise) & -storey);
        const uint32_t high = climb(height, t->high > low ? t->high : low, t->end,
                                    (top + t->rise) & -storey),
                       count = (high - low + LANES - 1) / LANES;
        t->low = low;
        t->high = high;
        UNROLL
        for (uint32_t k = 0; k < USUAL; k++)
            spans[k] = (span){low + k * LANES, high};
        for (uint32_t k = USUAL; HPC_RARELY(k < count); k++)
            spans[k] = (span){low + k * LANES, high};
        spans += count;
    }
    return spans;
}

/* Appends the sites that are within reach of any of the group. */
HPC_INLINE uint32_t *test_spans(bool flat, const bundle *b, const group *g,
                                const sorted_sites *sorted, float reach2, span *spans,
                                const span *end, uint32_t base, uint32_t *found) {
    const int32_t *mark[] = {sorted->mark[0], sorted->mark[1], sorted->mark[2]};
    const int32_t origin[] = {g->origin[0] - b->shift[0], g->origin[1] - b->shift[1],
                              g->origin[2] - b->shift[2]};
    for (span *next = spans; next < end; next++) {
        const span s = *next;
        const floats x = floats_from(mark[0] + s.first, origin[0]),
                     y = floats_from(mark[1] + s.first, origin[1]),
                     z = floats_from(mark[2] + s.first, origin[2]);
        words signs = words_set(0);
        UNROLL
        for (int lane = 0; lane < GROUP; lane++) {
            floats excess = floats_add_square(lane ? x - g->at[0][lane] : x, (floats){0} - reach2);
            excess = flat ? excess : floats_add_square(lane ? y - g->at[1][lane] : y, excess);
            signs |= words_of_floats(floats_add_square(lane ? z - g->at[2][lane] : z, excess));
        }
        next->end = words_below(signs, words_set(0)) & first_lanes(s.end - s.first);
    }
    /* In a loop of its own, since a processor may hold back every load until it knows where the
     * earlier stores go. */
    for (; spans < end; spans++)
        found = lanes_append(found, spans->end, base + spans->first);
    return found;
}

static bool add_records(pair_list *list, group_record record, const vector_kernel *kernel,
                        const uint32_t *found, int64_t count) {
    const int64_t most = kernel->entries_per_record,
                  padding = -count & (kernel->entries_per_vector - 1),
                  records = list->record_count + 2 + count / 64,
                  entries = list->entry_count + padding + count;
    if (HPC_RARELY((size_t)records * sizeof record > list->records.bytes ||
                   (size_t)(entries + LIST_PADDING) * sizeof *found > list->entries.bytes) &&
        !(hpc_buffer_grow(&list->records, records, list->record_count, sizeof record) &&
          hpc_buffer_grow(&list->entries, entries + LIST_PADDING, list->entry_count,
                          sizeof *found)))
        return false;
    uint32_t *to = (uint32_t *)list->entries.data + list->entry_count;
    to[0] = to[1] = to[2] = PLACE * found[0];
    for (int64_t k = 0; k < count; k += LANES)
        words_store(to + padding + k, PLACE * words_load(found + k));
    list->entry_count = entries;
    record.padding = (uint8_t)padding & 3U;
    for (int64_t left = padding + count; left > 0; left -= most) {
        record.entries = (uint8_t)min64(left, most);
        ((group_record *)list->records.data)[list->record_count++] = record;
        record.padding = record.inward = 0;
    }
    return true;
}

static bool add_pairs(pair_list *list, const bundle *b, const group *g, const sorted_sites *sorted,
                      float reach2, uint32_t base, const uint32_t *found, int64_t count) {
    buffer *pairs = &list->pairs[b->way];
    int64_t *listed = &list->pair_count[b->way];
    const int64_t room = *listed + GROUP * count + LIST_PADDING;
    if (HPC_RARELY((size_t)room * sizeof(listed_pair) > pairs->bytes) &&
        !hpc_buffer_grow(pairs, room, *listed, sizeof(listed_pair)))
        return false;
    listed_pair *to = (listed_pair *)pairs->data + *listed;
    const uint32_t first = g->first;
    for (int64_t k = 0; k < count; k++) {
        const uint32_t site = found[k];
        const int32_t lanes = (int32_t)(b->inward ? min64(g->lanes, site - first) : g->lanes);
        four_floats r2 = {0};
        UNROLL
        for (int c = 0; c < 3; c++) {
            const four_floats d =
                (float)(sorted->mark[c][site - base] + b->shift[c] - g->origin[c]) - g->at[c];
            r2 += d * d;
        }
        const unsigned near = four_signs(r2 - reach2) & ((1U << lanes) - 1);
        UNROLL
        for (uint32_t lane = 0; lane < GROUP; lane++) {
            *to = (listed_pair){PLACE * (first + lane), PLACE * site};
            to += near >> lane & 1;
        }
    }
    *listed = to - (listed_pair *)pairs->data;
    return true;
}

static bool search_bundle(const search_job *job, const bundle *b, group *g, fixed_part *part) {
    const sorted_sites *sorted = &job->sorted[b->source];
    const float reach2 = (float)(job->reach[b->large] * job->reach[b->large]);
    const uint32_t base = (uint32_t)job->first_site[b->source];
    span *spans = part->spans.data,
         *last = list_spans(b, g, sorted->mark[2], 1 << job->plan->storey_bits, part->targets.data,
                            spans);
    uint32_t *found = part->found.data, *end = found;
    for (uint32_t lane = 1; lane < GROUP; lane++)
        found[lane - 1] = g->first + lane;
    end += b->inward ? g->lanes - 1 : 0;
    end = job->ruler->axis[1] < 0 ? test_spans(true, b, g, sorted, reach2, spans, last, base, end)
                                  : test_spans(false, b, g, sorted, reach2, spans, last, base, end);
    if (end == found)
        return true;
    const int64_t lap = b->source == OWN ? lap_of_way(b->way, job->lap) : 0;
    part->window[b->source] = min64(part->window[b->source], found[0] + lap);
    part->window_end[b->source] = max64(part->window_end[b->source], end[-1] + lap + 1);
    g->found += end - found;
    pair_list *list = &part->with[b->source];
    if (!job->groups || b->large > 0)
        return add_pairs(list, b, g, sorted, reach2, base, found, end - found);
    const group_record record = {
        .first = g->first, .lanes = (uint8_t)g->lanes, .way = (uint8_t)b->way, .inward = b->inward};
    return add_records(list, record, job->groups, found, end - found);
}

static bool search(const search_job *job, fixed_part *part) {
    const sorted_sites *own = &job->sorted[OWN];
    const int32_t storey = 1 << job->plan->storey_bits;
    /* Floats hold 24 bits. A record's lanes must also be so close that MIXED cannot wrap round. */
    const int32_t widest = job->groups ? (int32_t)(2 * job->reach[0]) : 1 << 22;
    bundles all;
    for (int64_t first = part->first, end = first + part->count; first < end;) {
        const tower *t = hpc_tower_of_site(own, first);
        if (!hpc_gather_targets(job, t, part, &all))
            return false;
        for (const int64_t last = min64(end, t[1].first); first < last;) {
            group g = form_group(own, first, last, widest, storey);
            for (const bundle *b = all.of; b < all.of + all.count; b++)
                if (g.top + storey > b->lowest && g.bottom <= b->highest &&
                    !search_bundle(job, b, &g, part))
                    return false;
            part->most_found = max64(part->most_found, g.found);
            first += g.lanes;
        }
    }
    return true;
}

const search_kernel PER_ISA(hpc_fixed_search) = {search};
