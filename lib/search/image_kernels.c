/* Compiled once per instruction set. */
#include "search/images.h"
#include "simd/lanes.h"
#include "simd/vec.h"

#include <string.h>

/* Returns the periods that have been taken off the bin. */
HPC_INLINE int64_t wrap_bin(const bin_axis *a, int64_t *bin) {
    if (a->bins == 0 || (*bin >= 0 && *bin < a->bins))
        return 0;
    const int64_t inside = modulo(*bin, a->bins), periods = (*bin - inside) / a->bins;
    *bin = inside;
    return periods;
}

static image_run *add_line(const image_grid *g, int64_t x, int64_t last, int64_t y, int64_t z,
                           image_run *run) {
    int64_t periods[] = {0, wrap_bin(&g->axis[1], &y), wrap_bin(&g->axis[2], &z)};
    const bin_axis *a = &g->axis[0];
    const uint32_t *start = g->start + (modulo(z, g->axis[2].stored) * g->axis[1].stored +
                                        modulo(y, g->axis[1].stored)) *
                                           a->stored;
    for (int64_t length = 0; x <= last; x += length, run++) {
        int64_t inside = x;
        periods[0] = wrap_bin(a, &inside);
        const int64_t at = modulo(inside, a->stored);
        length =
            min64(min64(last + 1 - x, a->stored - at), a->bins > 0 ? a->bins - inside : INT64_MAX);
        *run = (image_run){start[at], start[at + length], .shift = {0}};
        for (int k = 0; k < 3; k++)
            for (int c = 0; c < 3 && periods[k] != 0; c++) {
                run->image[c] += (int32_t)periods[k] * g->in_edges[k][c];
                run->shift[c] += (double)periods[k] * g->reduced[k][c];
            }
    }
    return run;
}

/* Of two opposite directions, one. The first run begins with the point's own bin. */
static image_run *find_runs(const image_grid *g, const int64_t *bin, image_run *run) {
    for (int64_t z = 0; z <= g->axis[2].reach; z++)
        for (int64_t y = z > 0 ? -g->axis[1].reach : 0; y <= g->axis[1].reach; y++)
            run = add_line(g, bin[0] - (z > 0 || y > 0 ? g->axis[0].reach : 0),
                           bin[0] + g->axis[0].reach, bin[1] + y, bin[2] + z, run);
    return run;
}

/* The vector is found again from the positions as they were given, and that decides. */
HPC_INLINE int64_t write_pairs(const image_grid *g, const image_point *own, const image_run *run,
                               const uint32_t *found, int64_t count, const image_arrays *to,
                               int64_t place) {
    const int dim = g->dim;
    for (int64_t k = 0; k < count; k++) {
        const image_point *other = &g->point[found[k]];
        const int32_t sign = 1 - 2 * (other->number < own->number);
        const int64_t lower = min64(own->number, other->number);
        int32_t image[3];
        double d[3];
        UNROLL
        for (int c = 0; c < 3; c++)
            image[c] = sign * (run->image[c] + own->wraps[c] - other->wraps[c]),
            d[c] = sign * (other->x[c] - own->x[c]) + 0;
        if ((image[0] | image[1] | image[2]) != 0) {
            UNROLL
            for (int c = 0; c < 3; c++)
                d[c] +=
                    image[0] * g->edge[0][c] + image[1] * g->edge[1][c] + image[2] * g->edge[2][c];
        }
        if (HPC_RARELY(!(dot3(d, d) <= g->distance * g->distance) || lower < to->first ||
                       lower >= to->end))
            continue;
        if (place < to->capacity && to->pairs)
            to->pairs[2 * place] = lower,
                          to->pairs[2 * place + 1] = max64(own->number, other->number);
        UNROLL
        for (int c = 0; c < 3; c++) {
            if (c < dim && place < to->capacity && to->images)
                to->images[dim * place + c] = image[c];
            if (c < dim && place < to->capacity && to->vectors)
                to->vectors[dim * place + c] = d[c];
        }
        place++;
    }
    return place;
}

/* The usual case: three dimensions, no image, no doubt, and room in all arrays. */
HPC_INLINE int64_t write_plain_pairs(const image_grid *g, const image_point *own,
                                     const uint32_t *found, int64_t count, const image_arrays *to,
                                     int64_t place) {
    int64_t *pairs = to->pairs + 2 * place;
    double *vectors = to->vectors + 3 * place;
    for (int64_t k = 0; k < count; k++, pairs += 2, vectors += 3) {
        const image_point *other = &g->point[found[k]];
        const int64_t is_lower = other->number < own->number;
        const double sign = double_of(bits_of(1) | (uint64_t)is_lower << 63);
        pairs[is_lower] = own->number, pairs[1 - is_lower] = other->number;
        UNROLL
        for (int c = 0; c < 3; c++)
            vectors[c] = sign * (other->x[c] - own->x[c]) + 0;
    }
    memset(to->images + 3 * place, 0, (size_t)count * 3 * sizeof *to->images);
    return place + count;
}

HPC_INLINE bool has_image(const image_run *run) {
    return (run->image[0] | run->image[1] | run->image[2]) != 0;
}

/* What is found in runs without an image is written together. */
static int64_t list(const image_grid *grid, int64_t first, int64_t end, const image_arrays *arrays,
                    int64_t place, image_run *runs) {
    enum {
        AT_ONCE = 256
    };
    const image_grid g = *grid;
    const image_arrays to = *arrays;
    const double inner = g.distance > g.margin ? g.distance - g.margin : 0,
                 outer = g.distance + g.margin;
    const bool takes_all = to.end - to.first == g.count, may_be_plain = takes_all && g.dim == 3 &&
                                                                        !g.has_wraps && to.pairs &&
                                                                        to.images && to.vectors;
    const image_run *runs_end = runs;
    uint32_t found[2 * AT_ONCE + MOST_LANES], *next = found;
    unsigned doubts = 0;
    for (int64_t slot = first; slot < end; slot++) {
        const image_point own = g.point[slot];
        if (slot == first || memcmp(g.bin[slot], g.bin[slot - 1], sizeof *g.bin) != 0)
            runs_end = find_runs(&g, g.bin[slot], runs);
        runs->first = (uint32_t)slot + 1;
        for (const image_run *run = runs; run < runs_end; run++) {
            const vec self[] = {vec_set(g.wrapped[0][slot] - run->shift[0]),
                                vec_set(g.wrapped[1][slot] - run->shift[1]),
                                vec_set(g.wrapped[2][slot] - run->shift[2])};
            const bool may_wait = run + 1 < runs_end && !has_image(run) && !has_image(run + 1);
            int64_t at = run->first;
            do {
                for (const int64_t last = min64(at + AT_ONCE, run->end); at < last;
                     at += VEC_WIDTH) {
                    const vec x = vec_load(g.wrapped[0] + at) - self[0],
                              y = vec_load(g.wrapped[1] + at) - self[1],
                              z = vec_load(g.wrapped[2] + at) - self[2],
                              r2 = vec_madd(z, z, vec_madd(y, y, x * x));
                    const unsigned near =
                        mask_bits(vec_at_most(r2, vec_set(outer * outer))) & first_lanes(last - at);
                    doubts |= near & ~mask_bits(vec_less(r2, vec_set(inner * inner)));
                    next = lanes_append(next, near, (uint32_t)at);
                }
                const int64_t count = next - found;
                if (may_wait && count < AT_ONCE)
                    continue;
                if (takes_all && !doubts && place >= to.capacity)
                    place += count;
                else if (may_be_plain && !doubts && !has_image(run) && place + count <= to.capacity)
                    place = write_plain_pairs(&g, &own, found, count, &to, place);
                else
                    place = write_pairs(&g, &own, run, found, count, &to, place);
                next = found, doubts = 0;
            } while (at < run->end);
        }
    }
    return place;
}

const image_kernel PER_ISA(hpc_image_kernel) = {list};
