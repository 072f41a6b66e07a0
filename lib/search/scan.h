/* Finding one point's partners among the cells about it. */
#ifndef HPC_SEARCH_SCAN_H
#define HPC_SEARCH_SCAN_H

#include "neighbours/locate.h"
#include "search/points.h"
#include "simd/lanes.h"
#include "space/fold.h"
#include "space/separation.h"

typedef enum image_rule {
    NO_IMAGES, /* for a point that is further from every periodic face than the distance */
    IN_BOX,
    IN_CELL
} image_rule;

typedef struct walk {
    sorted_points p;
    unsigned wrapped;
    double period[3], inner_lo[3], inner_hi[3];
    bool skewed, tries_all_images;
    int64_t own_line; /* the first cell of the present line along x */
    int lines;
    const uint32_t *line[9]; /* the starts of that line and those beside it */
} walk;

HPC_INLINE walk begin_walk(const sorted_points *p) {
    const box *b = p->box;
    const double margin = p->distance * (1 + 0x1p-20) + folding_slack(b);
    walk w = {.p = *p,
              .wrapped = periodic_axes(b),
              .skewed = b->skewed,
              .tries_all_images = b->skewed && 2 * margin > b->cell.shortest_side,
              .own_line = -(int64_t)p->cells[0]};
    for (int c = 0; c < 3; c++) {
        const double side = b->skewed ? b->cell.side[c] : box_period(b, c),
                     lo = b->skewed ? -0.5 * side : b->lo[c],
                     inset = margin + 0x1p-48 * (fabs(lo) + side);
        w.period[c] = box_period(b, c);
        w.inner_lo[c] = side > 0 ? lo + inset : -INFINITY;
        w.inner_hi[c] = side > 0 ? lo + side - inset : INFINITY;
    }
    return w;
}

static void enter_line(walk *w, int64_t cell) {
    const int32_t *cells = w->p.cells, line = (int32_t)(cell / cells[0]);
    int32_t y[3], z[3];
    const int ys = cells_around(line % cells[1], cells[1], y),
              zs = cells_around(line / cells[1], cells[2], z);
    w->own_line = (int64_t)line * cells[0];
    w->lines = ys * zs;
    for (int k = 0; k < w->lines; k++)
        w->line[k] = w->p.start + ((int64_t)z[k / ys] * cells[1] + y[k % ys]) * cells[0];
}

HPC_INLINE image_rule rule_at(int dim, const walk *w, int64_t slot) {
    const double x[] = {w->p.x[0][slot], w->p.x[1][slot], dim == 3 ? w->p.x[2][slot] : 0};
    bool inner = true;
    UNROLL
    for (int c = 0; c < dim; c++) {
        const double at = w->skewed ? dot3(w->p.box->cell.upright[c], x) : x[c];
        inner &= (at > w->inner_lo[c]) & (at < w->inner_hi[c]);
    }
    return inner ? NO_IMAGES : w->skewed ? IN_CELL : IN_BOX;
}

/* With reduced edges, the nearest image is at most one of each away from the folded one. */
HPC_INLINE vec nearest_of_all(int dim, const tiling *l, const vec *d, vec r2) {
    for (int image = 0; image < (l->count == 3 ? 27 : l->count == 2 ? 9 : 3); image++) {
        const int times[] = {image % 3 - 1, image / 3 % 3 - 1, image / 9 - 1};
        vec sum = vec_set(0);
        UNROLL
        for (int c = 0; c < dim; c++) {
            const vec moved = d[c] + vec_set(times[0] * l->edge[0][c] + times[1] * l->edge[1][c] +
                                             times[2] * l->edge[2][c]);
            sum = sum + moved * moved;
        }
        r2 = vec_min(sum, r2);
    }
    return r2;
}

HPC_INLINE vec distance2(int dim, image_rule rule, const walk *w, const vec *self,
                         const vec *other) {
    vec d[3], r2 = separation(dim, self, other, rule == IN_BOX ? w->wrapped : 0, w->period, d);
    if (rule != IN_CELL)
        return r2;
    fold(dim, &w->p.box->cell.reduced, d);
    r2 = d[0] * d[0] + d[1] * d[1];
    r2 = dim == 3 ? r2 + d[2] * d[2] : r2;
    return w->tries_all_images ? nearest_of_all(dim, &w->p.box->cell.reduced, d, r2) : r2;
}

enum {
    MOST_TESTED = 128
};

typedef struct tested {
    uint32_t first, near;
} tested;

/* In a loop of its own, since a processor may hold back every load until it knows where the earlier
 * stores go. */
HPC_INLINE uint32_t *append_tested(uint32_t *found, const tested *all, int64_t count) {
    for (int64_t k = 0; k < count; k++)
        found = lanes_append(found, all[k].near, all[k].first);
    return found;
}

/* Counts a point's partners, and with `keeps` writes their slots too. */
HPC_INLINE int64_t scan(int dim, image_rule rule, bool keeps, const walk *w, int64_t slot,
                        uint32_t *found) {
    const sorted_points *p = &w->p;
    const vec self[] = {vec_set(p->x[0][slot]), vec_set(p->x[1][slot]),
                        vec_set(dim == 3 ? p->x[2][slot] : 0)},
              number = vec_set(p->number[slot]), limit = vec_set(p->distance * p->distance);
    const int64_t cells = p->cells[0], at = (int64_t)p->cell[slot] - w->own_line,
                  length = min64(2 * (int64_t)p->span + 1, cells);
    int64_t count = 0, waiting = 0;
    tested vectors[MOST_TESTED];
    /* Cells that straddle the end of the ring are taken in two goes. */
    for (int64_t from = at < p->span ? at - p->span + cells : at - p->span, left = length; left > 0;
         left -= cells - from, from = 0) {
        const int64_t to = min64(from + left, cells);
        for (int k = 0; k < w->lines; k++) {
            int64_t first = w->line[k][from];
            const int64_t end = w->line[k][to];
            do {
                const vec other[] = {vec_load(p->x[0] + first), vec_load(p->x[1] + first),
                                     dim == 3 ? vec_load(p->x[2] + first) : self[2]};
                const unsigned near =
                    mask_bits(mask_and(vec_at_most(distance2(dim, rule, w, self, other), limit),
                                       vec_less(number, vec_load(p->number + first)))) &
                    first_lanes(end - first);
                if (keeps)
                    vectors[waiting++] = (tested){(uint32_t)first, near};
                if (HPC_RARELY(waiting == MOST_TESTED))
                    found = append_tested(found, vectors, waiting), waiting = 0;
                count += count_lanes(near);
            } while ((first += VEC_WIDTH) < end);
        }
    }
    append_tested(found, vectors, waiting);
    return count;
}

#if VEC_WIDTH > 2

/* The runs are cut into vectors first, so that one long loop tests them all. `near` holds the end
 * of the run until then. Returns their count, or -1 if they are too many. */
HPC_INLINE int64_t cut_runs(const walk *w, int64_t slot, tested *vectors) {
    enum {
        USUAL = 48 / LANES
    };
    const int64_t span = w->p.span, cells = w->p.cells[0],
                  at = (int64_t)w->p.cell[slot] - w->own_line;
    int64_t count = 0;
    for (int64_t from = at < span ? at - span + cells : at - span,
                 left = min64(2 * span + 1, cells);
         left > 0; left -= cells - from, from = 0)
        for (int k = 0; k < w->lines; k++) {
            const uint32_t first = w->line[k][from], end = w->line[k][min64(from + left, cells)],
                           length = (end - first + LANES - 1) / LANES;
            if (HPC_RARELY(count + length + USUAL > MOST_TESTED))
                return -1;
            UNROLL
            for (uint32_t v = 0; v < USUAL; v++)
                vectors[count + v] = (tested){first + v * LANES, end};
            for (uint32_t v = USUAL; HPC_RARELY(v < length); v++)
                vectors[count + v] = (tested){first + v * LANES, end};
            count += length;
        }
    return count;
}

/* As scan, in floats, which have twice the lanes. It gives -1 if a pair is within their error of
 * the distance. */
HPC_INLINE int64_t scan_in_floats(int dim, bool wraps, bool keeps, const walk *w, int64_t slot,
                                  uint32_t *found) {
    const sorted_points *p = &w->p;
    tested vectors[MOST_TESTED];
    const int64_t length = cut_runs(w, slot, vectors);
    typedef int32_t flags __attribute__((vector_size(4 * LANES)));
    static const uint32_t lane_number[MOST_LANES] = {0, 1, 2,  3,  4,  5,  6,  7,
                                                     8, 9, 10, 11, 12, 13, 14, 15};
    const uint32_t *numbers = p->short_number,
                   *rough[] = {(uint32_t *)p->rough[0], (uint32_t *)p->rough[1],
                               (uint32_t *)p->rough[2]};
    const int32_t number = (int32_t)numbers[slot];
    const float surely2 = p->surely2, possibly2 = p->possibly2;
    flags sure = {0}, possible = {0};
    float self[3], period[3], per_period[3];
    UNROLL
    for (int c = 0; c < dim; c++)
        self[c] = p->rough[c][slot], period[c] = (float)w->period[c],
        per_period[c] = wraps && period[c] > 0 ? 1 / period[c] : 0;
    for (tested *t = vectors; t < vectors + length; t++) {
        floats r2 = {0};
        UNROLL
        for (int c = 0; c < dim; c++) {
            floats d = (floats)words_load(rough[c] + t->first) - self[c];
            if (wraps)
                d -= period[c] * ((d * per_period[c] + 0x1.8p23F) - 0x1.8p23F);
            r2 = floats_add_square(d, r2);
        }
        const flags counts = ((flags)words_load(numbers + t->first) > number) &
                             ((flags)words_load(lane_number) < (int32_t)(t->near - t->first)),
                    near = counts & (r2 < surely2);
        sure -= near;
        possible -= counts & (r2 < possibly2);
        if (keeps)
            t->near = words_below((words)near, words_set(0));
    }
    if (length < 0 || words_below((words)sure, (words)possible))
        return -1;
    if (keeps)
        return append_tested(found, vectors, length) - found;
    int64_t count = 0;
    UNROLL
    for (int lane = 0; lane < LANES; lane++)
        count += sure[lane];
    return count;
}

#endif

HPC_INLINE image_rule approach(int dim, walk *w, int64_t slot) {
    if (HPC_RARELY((int64_t)w->p.cell[slot] >= w->own_line + w->p.cells[0]))
        enter_line(w, (int64_t)w->p.cell[slot]);
    return rule_at(dim, w, slot);
}

/* Or -1, if floats do not serve. */
HPC_INLINE int64_t try_floats(int dim, image_rule rule, bool keeps, const walk *w, int64_t slot,
                              uint32_t *found) {
#if VEC_WIDTH > 2
    if (w->p.short_number)
        return rule == NO_IMAGES ? scan_in_floats(dim, false, keeps, w, slot, found)
                                 : scan_in_floats(dim, true, keeps, w, slot, found);
#endif
    (void)dim, (void)rule, (void)keeps, (void)w, (void)slot, (void)found;
    return -1;
}

HPC_INLINE int64_t scan_in_doubles(int dim, image_rule rule, bool keeps, const walk *w,
                                   int64_t slot, uint32_t *found) {
    return rule == NO_IMAGES ? scan(dim, NO_IMAGES, keeps, w, slot, found)
           : rule == IN_BOX  ? scan(dim, IN_BOX, keeps, w, slot, found)
                             : scan(dim, IN_CELL, keeps, w, slot, found);
}

#endif
