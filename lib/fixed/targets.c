#include "fixed/targets.h"

#include <math.h>
#include <string.h>

typedef struct gathering {
    const search_job *job;
    const tower *own;
    fixed_part *part;
    double lo[2], hi[2]; /* the floor of the tower */
    int64_t targets, most_sites;
} gathering;

static double gap_to(const gathering *g, const bundle *b, int size, int axis, int64_t place) {
    const double width = g->job->plan->width[size][axis],
                 lo = (double)place * width + b->shift[axis];
    const double above = lo - g->hi[axis], below = g->lo[axis] - lo - width;
    return above > 0 ? above : below > 0 ? below : 0;
}

static bool gather_bundle(gathering *g, bundle *b, int size) {
    const tower_plan *plan = g->job->plan;
    const sorted_sites *sorted = &g->job->sorted[b->source];
    const double reach = g->job->reach[b->large];
    int64_t from[2], to[2], sites = 0;
    for (int k = 0; k < 2; k++) {
        const double lo = g->lo[k] - b->shift[k] - reach, hi = g->hi[k] - b->shift[k] + reach;
        if (hi < 0 || lo > g->job->ruler->extent[k] + 1)
            return true;
        from[k] = clamp64((int64_t)(lo / plan->width[size][k]), 0, plan->towers[size][k] - 1);
        to[k] = min64((int64_t)(hi / plan->width[size][k]), plan->towers[size][k] - 1);
    }
    /* Ghosts are absent from most rows of towers. */
    if (b->source == GHOSTS && hpc_find_tower(sorted, tower_key(plan, size, from[0], 0))->key >
                                   tower_key(plan, size, to[0], to[1]))
        return true;
    for (int64_t x = from[0]; x <= to[0]; x++) {
        const uint64_t row = tower_key(plan, size, x, 0), lowest = row + (uint64_t)from[1];
        const double across = gap_to(g, b, size, 0, x);
        for (const tower *t =
                 hpc_find_tower(sorted, b->inward && lowest < g->own->key ? g->own->key : lowest);
             t->key <= row + (uint64_t)to[1]; t++) {
            const double along = gap_to(g, b, size, 1, (int64_t)(t->key - row)),
                         rise2 = reach * reach - across * across - along * along;
            if (rise2 < 0)
                continue;
            if (HPC_RARELY((size_t)(g->targets + 1) * sizeof(target) > g->part->targets.bytes) &&
                !hpc_buffer_grow(&g->part->targets, g->targets + 1, g->targets, sizeof(target)))
                return false;
            ((target *)g->part->targets.data)[g->targets++] =
                (target){(uint32_t)t->first, (uint32_t)t->first, (uint32_t)t[1].first,
                         (int32_t)sqrt(rise2) + 1};
            sites += t[1].first - t->first + 1;
        }
    }
    b->end = g->targets;
    g->most_sites = max64(g->most_sites, sites);
    return true;
}

/* Of two sites of this rank, the LARGE one lists the pair. In one class it is the site that sees
 * the other across a later way, or else the earlier site. */
static bool lists_pair(site_source source, int own_size, int size, int way) {
    return source == GHOSTS || own_size > size || (own_size == size && way >= STRAIGHT);
}

bool hpc_gather_targets(const search_job *job, const tower *own, fixed_part *part, bundles *found) {
    enum {
        OVERRUN = 64
    };
    const tower_plan *plan = job->plan;
    const int own_size = (int)(own->key >> (plan->bits[0] + plan->bits[1]));
    const uint64_t place[] = {own->key >> plan->bits[1] & ((UINT64_C(1) << plan->bits[0]) - 1),
                              own->key & ((UINT64_C(1) << plan->bits[1]) - 1)};
    gathering g = {.job = job, .own = own, .part = part};
    for (int k = 0; k < 2; k++) {
        g.lo[k] = (double)place[k] * plan->width[own_size][k];
        g.hi[k] = g.lo[k] + plan->width[own_size][k];
    }
    found->count = 0;
    for (site_source source = OWN; source < SOURCES && job->sorted[source].count > 0; source++)
        for (int size = SMALL; size <= plan->has_large; size++)
            for (int way = 0; way < WAYS; way++) {
                bundle b = {source, way, own_size + size,
                            source == OWN && size == own_size && way == STRAIGHT,
                            .first = g.targets};
                if (!lists_pair(source, own_size, size, way) || !job->images.exists[way])
                    continue;
                memcpy(b.shift, job->images.in_marks[way], sizeof b.shift);
                const int32_t reach = (int32_t)job->reach[b.large] + 1;
                b.lowest = b.shift[2] - reach;
                b.highest = b.shift[2] + job->ruler->extent[2] + reach;
                if (!gather_bundle(&g, &b, size))
                    return false;
                if (b.end > b.first)
                    found->of[found->count++] = b;
            }
    return hpc_buffer_reserve(&part->spans, g.most_sites + OVERRUN, 2 * sizeof(uint32_t)) &&
           hpc_buffer_reserve(&part->found, g.most_sites + OVERRUN, sizeof(uint32_t));
}
