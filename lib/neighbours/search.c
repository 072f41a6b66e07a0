/* The search for an i-cluster's partners. A grid column is sorted by height, so the candidates in
 * it are one run of slots, whose ends only rise as the clusters of our own column are taken from
 * the bottom up. Each vector of candidates is tested against all four particles in floats, which
 * are exact enough near the cluster's own origin.
 *
 * Compiled once per instruction set. */
#include "neighbours/stencil.h"
#include "simd/lanes.h"

#include <string.h>

#if VEC_WIDTH >= 4
#include "simd/quads.h"
#endif

typedef struct cluster {
    uint32_t first, lanes;
    int32_t origin[3]; /* the grid units of its first particle */
    four_floats at[3]; /* from there; lanes that are not used repeat the first */
    int64_t found;
    int32_t bottom, top; /* the first heights of the z bins that it spans */
} cluster;

/* One vector of particles to be tested. */
typedef struct span {
    uint32_t first,
        end; /* the test replaces the end by a bit for each particle within the list radius */
} span;

/* Particles join while they lie within `widest` of the first on every axis. */
HPC_INLINE cluster form_cluster(const sorted_particles *own, int64_t first, int64_t end,
                                int32_t widest, int32_t z_bin) {
    typedef int32_t four __attribute__((vector_size(16)));
    cluster g = {.first = (uint32_t)first};
    four from_first[3], near = (four){0, 1, 2, 3} < (int32_t)min64(end - first, CLUSTER);
    UNROLL
    for (int k = 0; k < 3; k++) {
        memcpy(&from_first[k], own->coordinate[k] + first, sizeof(four));
        g.origin[k] = own->coordinate[k][first];
        from_first[k] -= g.origin[k];
        near &= (from_first[k] < widest) & (from_first[k] > -widest);
    }
    g.lanes = (uint32_t)(1 - near[1] - (near[1] & near[2]) - (near[1] & near[2] & near[3]));
    UNROLL
    for (int k = 0; k < 3; k++)
        g.at[k] = __builtin_convertvector(from_first[k] & ((four){0, 1, 2, 3} < (int32_t)g.lanes),
                                          four_floats);
    g.bottom = g.origin[2] & -z_bin;
    g.top = own->coordinate[2][first + g.lanes - 1] & -z_bin;
    return g;
}

/* Past the particles whose height is below `bound`. */
HPC_INLINE uint32_t climb(const int32_t *height, uint32_t from, uint32_t end, int32_t bound) {
    uint32_t passed = LANES;
    for (; passed == LANES && from < end; from += passed)
        passed = (uint32_t)__builtin_ctz(
            ~words_below(words_load((const uint32_t *)height + from), words_set((uint32_t)bound)));
    return from < end ? from : end;
}

/* A run ends with the last vector that begins below the top. Its lanes above that are too far away,
 * so they need no mask. Most targets need no more spans than are written without a branch. */
HPC_INLINE span *list_spans(const stencil *b, const cluster *g, const int32_t *height,
                            int32_t z_bin, target *targets, span *spans) {
    enum {
        USUAL = LANES < 8 ? 1 : 16 / LANES + 1
    };
    const int32_t bottom = g->bottom - b->shift[2], top = g->top + 2 * z_bin - 1 - b->shift[2];
    if (b->has_self)
        targets[b->first].low = g->first + g->lanes;
    for (target *t = targets + b->first, *end = targets + b->end; t < end; t++) {
        const target old = *t;
        const int32_t bound = (top + old.rise) & -z_bin;
        uint32_t first = t->low = climb(height, old.low, old.end, (bottom - old.rise) & -z_bin);
        UNROLL
        for (int k = 0; k < USUAL; k++, first += LANES) {
            *spans = (span){first, old.end};
            spans += (first < old.end) & (height[first] < bound);
        }
        for (; HPC_RARELY((first < old.end) & (height[first] < bound)); first += LANES)
            *spans++ = (span){first, old.end};
    }
    return spans;
}

/* Appends the particles that are within the list radius of any of the i-cluster. */
HPC_INLINE uint32_t *test_spans(bool flat, const stencil *b, const cluster *g,
                                const sorted_particles *sorted, float list_radius2, span *spans,
                                const span *end, uint32_t base, uint32_t *found) {
    const int32_t *coordinate[] = {sorted->coordinate[0], sorted->coordinate[1],
                                   sorted->coordinate[2]};
    const int32_t origin[] = {g->origin[0] - b->shift[0], g->origin[1] - b->shift[1],
                              g->origin[2] - b->shift[2]};
    for (span *next = spans; next < end; next++) {
        const span s = *next;
        const floats x = floats_from(coordinate[0] + s.first, origin[0]),
                     y = floats_from(coordinate[1] + s.first, origin[1]),
                     z = floats_from(coordinate[2] + s.first, origin[2]);
        words signs = words_set(0);
        UNROLL
        for (int lane = 0; lane < CLUSTER; lane++) {
            floats excess =
                floats_add_square(lane ? x - g->at[0][lane] : x, (floats){0} - list_radius2);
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

static bool add_records(pair_list *list, cluster_record record, const search_job *job,
                        const uint32_t *found, int64_t count) {
    const int64_t most = job->j_per_record, padding = -count & (job->j_per_vector - 1),
                  records = list->record_count + 2 + count / 64,
                  j_particles = list->j_count + padding + count;
    if (HPC_RARELY((size_t)records * sizeof record > list->records.bytes ||
                   (size_t)(j_particles + LIST_PADDING) * sizeof *found >
                       list->j_particles.bytes) &&
        !(hpc_buffer_grow(&list->records, records, list->record_count, sizeof record) &&
          hpc_buffer_grow(&list->j_particles, j_particles + LIST_PADDING, list->j_count,
                          sizeof *found)))
        return false;
    uint32_t *to = (uint32_t *)list->j_particles.data + list->j_count;
    to[0] = to[1] = to[2] = PLACE * found[0];
    for (int64_t k = 0; k < count; k += LANES)
        words_store(to + padding + k, PLACE * words_load(found + k));
    list->j_count = j_particles;
    record.padding = (uint8_t)padding & 3U;
    for (int64_t left = padding + count; left > 0; left -= most) {
        record.j_particles = (uint8_t)min64(left, most);
        ((cluster_record *)list->records.data)[list->record_count++] = record;
        record.padding = record.has_self = 0;
    }
    return true;
}

/* Those of the i-cluster's four pairs with a slot whose bits are set. It may write all four. */
HPC_INLINE listed_pair *append_pairs(listed_pair *to, uint32_t first, uint32_t slot,
                                     unsigned bits) {
#if VEC_WIDTH >= 4
    typedef uint64_t four_pairs __attribute__((vector_size(32)));
    const four_pairs all =
        ((four_pairs){0, 1, 2, 3} + first) * PLACE + ((uint64_t)(PLACE * slot) << 32);
    return to + compress_four(to, &all, bits);
#else
    UNROLL
    for (uint32_t lane = 0; lane < CLUSTER; lane++) {
        *to = (listed_pair){PLACE * (first + lane), PLACE * slot};
        to += bits >> lane & 1;
    }
    return to;
#endif
}

static bool add_pairs(pair_list *list, const stencil *b, const cluster *g,
                      const sorted_particles *sorted, float list_radius2, uint32_t base,
                      const uint32_t *found, int64_t count) {
    buffer *pairs = &list->pairs[b->shift_index];
    int64_t *listed = &list->pair_count[b->shift_index];
    const int64_t room = *listed + CLUSTER * count + LIST_PADDING;
    if (HPC_RARELY((size_t)room * sizeof(listed_pair) > pairs->bytes) &&
        !hpc_buffer_grow(pairs, room, *listed, sizeof(listed_pair)))
        return false;
    listed_pair *to = (listed_pair *)pairs->data + *listed;
    /* Copies, which the stores cannot be taken to change. */
    const cluster own = *g;
    const uint32_t first = own.first, lanes_before_first = b->has_self ? 0 : CLUSTER;
    const int32_t *coordinate[] = {sorted->coordinate[0], sorted->coordinate[1],
                                   sorted->coordinate[2]},
                  origin[] = {own.origin[0] - b->shift[0], own.origin[1] - b->shift[1],
                              own.origin[2] - b->shift[2]};
    for (int64_t k = 0; k < count; k++) {
        const uint32_t slot = found[k];
        const int32_t lanes =
            (int32_t)min64(own.lanes, (int64_t)(slot - first) + lanes_before_first);
        four_floats r2 = {0};
        UNROLL
        for (int c = 0; c < 3; c++) {
            typedef int32_t four __attribute__((vector_size(16)));
            const four_floats d =
                __builtin_convertvector((four){0} + coordinate[c][slot - base] - origin[c],
                                        four_floats) -
                own.at[c];
            r2 += d * d;
        }
        const unsigned near = four_signs(r2 - list_radius2) & ((1U << lanes) - 1);
        to = append_pairs(to, first, slot, near);
    }
    *listed = to - (listed_pair *)pairs->data;
    return true;
}

HPC_INLINE bool has_excluded_lane(const exclusion_table *table, const uint32_t *own,
                                  uint32_t other) {
    bool any = false;
    UNROLL
    for (int lane = 0; lane < CLUSTER; lane++)
        any |= is_within_span(table, own[lane], other);
    for (int lane = 0; any && lane < CLUSTER; lane++)
        if (is_excluded(table, own[lane], other))
            return true;
    return false;
}

/* A j-particle that is excluded from part of the i-cluster goes to the list of single pairs, as do
 * all of the cluster's own. Returns how many are left, or -1 if there is no memory. */
HPC_NOINLINE static int64_t list_excluded_singly(const search_job *job, const stencil *b,
                                                 const cluster *g, pair_list *list, uint32_t *found,
                                                 int64_t count) {
    const exclusion_table table = job->exclusions;
    uint32_t own[CLUSTER];
    for (uint32_t lane = 0; lane < CLUSTER; lane++)
        own[lane] = job->number[g->first + (lane < g->lanes ? lane : 0)];
    int64_t kept = 0;
    for (int64_t k = 0; k < count; k++) {
        if (!(b->has_self && k + 1 < g->lanes) &&
            !has_excluded_lane(&table, own, job->number[found[k]]))
            found[kept++] = found[k];
        else if (!add_pairs(list, b, g, &job->sorted[b->source],
                            (float)(b->list_radius * b->list_radius),
                            (uint32_t)job->first_slot[b->source], found + k, 1))
            return -1;
    }
    return kept;
}

/* Pairs within the span are set aside without a branch. Most of those are excluded, so the branches
 * of their look-ups are foreseen. Returns how many pairs are left. */
static int64_t drop_excluded(exclusion_table table, const uint32_t *number, listed_pair *pairs,
                             int64_t count) {
    enum {
        BATCH = 512
    };
    listed_pair doubtful[BATCH];
    int64_t kept = 0;
    for (int64_t first = 0; first < count; first += BATCH) {
        int64_t doubts = 0;
        for (int64_t k = first; k < min64(first + BATCH, count); k++) {
            const listed_pair p = pairs[k];
            const bool near = is_within_span(&table, number[p.i / PLACE], number[p.j / PLACE]);
            pairs[kept] = doubtful[doubts] = p;
            kept += !near, doubts += near;
        }
        for (const listed_pair *p = doubtful; p < doubtful + doubts; p++) {
            const uint32_t i = number[p->i / PLACE], j = number[p->j / PLACE];
            pairs[kept] = *p;
            kept += !is_excluded(&table, i < j ? i : j, i < j ? j : i);
        }
    }
    return kept;
}

static void drop_excluded_pairs(const search_job *job, pair_list *list) {
    for (int shift_index = 0; shift_index < SHIFTS; shift_index++)
        list->pair_count[shift_index] =
            drop_excluded(job->exclusions, job->number, list->pairs[shift_index].data,
                          list->pair_count[shift_index]);
}

static bool search_stencil(const search_job *job, const stencil *b, cluster *g, list_part *part) {
    const sorted_particles *sorted = &job->sorted[b->source];
    const float list_radius2 = (float)(b->list_radius * b->list_radius);
    const uint32_t base = (uint32_t)job->first_slot[b->source];
    span *spans = part->spans.data,
         *last = list_spans(b, g, sorted->coordinate[2], 1 << job->plan->z_bin_bits,
                            part->targets.data, spans);
    uint32_t *found = part->found.data, *end = found;
    for (uint32_t lane = 1; lane < CLUSTER; lane++)
        found[lane - 1] = g->first + lane;
    end += b->has_self ? g->lanes - 1 : 0;
    end = job->search_grid->axis[1] < 0
              ? test_spans(true, b, g, sorted, list_radius2, spans, last, base, end)
              : test_spans(false, b, g, sorted, list_radius2, spans, last, base, end);
    if (end == found)
        return true;
    const int64_t wrap_offset =
        b->source == OWN ? wrap_offset_of(b->shift_index, job->wrap_offset) : 0;
    part->touched_first[b->source] = min64(part->touched_first[b->source], found[0] + wrap_offset);
    part->touched_end[b->source] = max64(part->touched_end[b->source], end[-1] + wrap_offset + 1);
    g->found += end - found;
    pair_list *list = &part->with[b->source];
    if (job->j_per_vector == 0 || !b->all_smallest)
        return add_pairs(list, b, g, sorted, list_radius2, base, found, end - found);
    const cluster_record record = {.first = g->first,
                                   .lanes = (uint8_t)g->lanes,
                                   .shift_index = (uint8_t)b->shift_index,
                                   .has_self = b->has_self && !job->number};
    const int64_t count =
        job->number ? list_excluded_singly(job, b, g, list, found, end - found) : end - found;
    return count == 0 || (count > 0 && add_records(list, record, job, found, count));
}

static bool search(const search_job *job, list_part *part) {
    const sorted_particles *own = &job->sorted[OWN];
    const int32_t z_bin = 1 << job->plan->z_bin_bits;
    /* Floats hold 24 bits. A record's lanes must also be so close that MIXED cannot wrap round. */
    const int32_t widest = job->j_per_vector > 0 ? (int32_t)(2 * job->list_radius[0][0]) : 1 << 22;
    int64_t stencils = 0;
    for (int64_t first = part->first, end = first + part->count; first < end;) {
        const grid_column *t = hpc_column_of_slot(own, first);
        if (!hpc_gather_targets(job, t, part, &stencils))
            return false;
        const stencil *all = part->stencils.data;
        for (const int64_t last = min64(end, t[1].first); first < last;) {
            cluster g = form_cluster(own, first, last, widest, z_bin);
            for (const stencil *b = all; b < all + stencils; b++)
                if (g.top + z_bin > b->lowest && g.bottom <= b->highest &&
                    !search_stencil(job, b, &g, part))
                    return false;
            part->most_found = max64(part->most_found, g.found);
            first += g.lanes;
        }
    }
    for (pair_source source = OWN; source < SOURCES && job->number; source++)
        drop_excluded_pairs(job, &part->with[source]);
    return true;
}

const search_kernel PER_ISA(hpc_list_search) = {search};
