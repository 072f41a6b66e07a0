#include "neighbours/stencil.h"

#include <math.h>
#include <string.h>

typedef struct gathering {
    const search_job *job;
    const grid_column *own;
    list_part *part;
    double lo[2], hi[2]; /* the floor of the grid column */
    int64_t targets, most_particles;
} gathering;

static double gap_to(const gathering *g, const stencil *b, int size, int axis, int64_t place) {
    const double width = g->job->plan->width[size][axis],
                 lo = (double)place * width + b->shift[axis];
    const double above = lo - g->hi[axis], below = g->lo[axis] - lo - width;
    return above > 0 ? above : below > 0 ? below : 0;
}

static bool gather_stencil(gathering *g, stencil *b, int size) {
    const column_plan *plan = g->job->plan;
    const sorted_particles *sorted = &g->job->sorted[b->source];
    const double list_radius = b->list_radius;
    int64_t from[2], to[2], particles = 0;
    for (int k = 0; k < 2; k++) {
        const double lo = g->lo[k] - b->shift[k] - list_radius,
                     hi = g->hi[k] - b->shift[k] + list_radius;
        if (hi < 0 || lo > g->job->search_grid->extent[k] + 1)
            return true;
        from[k] = clamp64((int64_t)(lo / plan->width[size][k]), 0, plan->columns[size][k] - 1);
        to[k] = min64((int64_t)(hi / plan->width[size][k]), plan->columns[size][k] - 1);
    }
    /* Ghosts are absent from most rows of grid columns. */
    if (b->source == GHOSTS &&
        hpc_find_grid_column(sorted, column_key(plan, size, from[0], 0))->key >
            column_key(plan, size, to[0], to[1]))
        return true;
    for (int64_t x = from[0]; x <= to[0]; x++) {
        const uint64_t row = column_key(plan, size, x, 0), lowest = row + (uint64_t)from[1];
        const double across = gap_to(g, b, size, 0, x);
        for (const grid_column *t = hpc_find_grid_column(
                 sorted, b->has_self && lowest < g->own->key ? g->own->key : lowest);
             t->key <= row + (uint64_t)to[1]; t++) {
            const double along = gap_to(g, b, size, 1, (int64_t)(t->key - row)),
                         rise2 = list_radius * list_radius - across * across - along * along;
            if (rise2 < 0)
                continue;
            if (HPC_RARELY((size_t)(g->targets + 1) * sizeof(target) > g->part->targets.bytes) &&
                !hpc_buffer_grow(&g->part->targets, g->targets + 1, g->targets, sizeof(target)))
                return false;
            ((target *)g->part->targets.data)[g->targets++] =
                (target){(uint32_t)t->first, (uint32_t)t[1].first, (int32_t)sqrt(rise2) + 1};
            particles += t[1].first - t->first + 1;
        }
    }
    b->end = g->targets;
    g->most_particles = max64(g->most_particles, particles);
    return true;
}

/* Of two particles of this rank, the one of the larger class lists the pair. In one class it is the
 * particle that sees the other across a later shift index, or else the earlier particle. */
static bool lists_pair(pair_source source, int own_size, int size, int shift_index) {
    return source == GHOSTS || own_size > size ||
           (own_size == size && shift_index >= CENTRAL_SHIFT);
}

bool hpc_gather_targets(const search_job *job, const grid_column *own, list_part *part,
                        int64_t *count) {
    enum {
        OVERRUN = 64
    };
    const column_plan *plan = job->plan;
    const int own_size = (int)(own->key >> (plan->bits[0] + plan->bits[1]));
    const uint64_t place[] = {own->key >> plan->bits[1] & ((UINT64_C(1) << plan->bits[0]) - 1),
                              own->key & ((UINT64_C(1) << plan->bits[1]) - 1)};
    gathering g = {.job = job, .own = own, .part = part};
    for (int k = 0; k < 2; k++) {
        g.lo[k] = (double)place[k] * plan->width[own_size][k];
        g.hi[k] = g.lo[k] + plan->width[own_size][k];
    }
    *count = 0;
    if (!hpc_buffer_reserve(&part->stencils, (int64_t)SOURCES * plan->classes * SHIFTS,
                            sizeof(stencil)))
        return false;
    for (pair_source source = OWN; source < SOURCES && job->sorted[source].count > 0; source++)
        for (int size = 0; size < plan->classes; size++)
            for (int shift_index = 0; shift_index < SHIFTS; shift_index++) {
                stencil b = {source,
                             shift_index,
                             job->list_radius[own_size][size],
                             own_size + size == 0,
                             source == OWN && size == own_size && shift_index == CENTRAL_SHIFT,
                             .first = g.targets};
                if (!lists_pair(source, own_size, size, shift_index) ||
                    !job->images.exists[shift_index])
                    continue;
                memcpy(b.shift, job->images.in_grid_units[shift_index], sizeof b.shift);
                const int32_t list_radius = (int32_t)b.list_radius + 1;
                b.lowest = b.shift[2] - list_radius;
                b.highest = b.shift[2] + job->search_grid->extent[2] + list_radius;
                if (!gather_stencil(&g, &b, size))
                    return false;
                if (b.end > b.first)
                    ((stencil *)part->stencils.data)[(*count)++] = b;
            }
    return hpc_buffer_reserve(&part->spans, g.most_particles + OVERRUN, 2 * sizeof(uint32_t)) &&
           hpc_buffer_reserve(&part->found, g.most_particles + OVERRUN, sizeof(uint32_t));
}
