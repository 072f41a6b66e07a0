/* Compiled once per instruction set. */
#include "core/order.h"
#include "pairs/force.h"
#include "pairs/locate.h"
#include "pairs/points.h"
#include "simd/lanes.h"
#include "space/fold.h"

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

HPC_INLINE image_rule rule_at(int dim, const walk *w, int64_t site) {
    const double x[] = {w->p.x[0][site], w->p.x[1][site], dim == 3 ? w->p.x[2][site] : 0};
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

typedef struct tested {
    uint32_t first, near;
} tested;

enum {
    MOST_TESTED = 128
};

/* In a loop of its own, since a processor may hold back every load until it knows where the earlier
 * stores go. */
HPC_INLINE uint32_t *append_tested(uint32_t *found, const tested *all, int64_t count) {
    for (int64_t k = 0; k < count; k++)
        found = lanes_append(found, all[k].near, all[k].first);
    return found;
}

/* Counts a site's partners, and with `keeps` writes their sites too. */
HPC_INLINE int64_t scan(int dim, image_rule rule, bool keeps, const walk *w, int64_t site,
                        uint32_t *found) {
    const sorted_points *p = &w->p;
    const vec self[] = {vec_set(p->x[0][site]), vec_set(p->x[1][site]),
                        vec_set(dim == 3 ? p->x[2][site] : 0)},
              number = vec_set(p->number[site]), limit = vec_set(p->distance * p->distance);
    const int64_t cells = p->cells[0], at = (int64_t)p->cell[site] - w->own_line,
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

HPC_INLINE image_rule approach(int dim, walk *w, int64_t site) {
    if (HPC_RARELY((int64_t)w->p.cell[site] >= w->own_line + w->p.cells[0]))
        enter_line(w, (int64_t)w->p.cell[site]);
    return rule_at(dim, w, site);
}

HPC_INLINE int64_t scan_by_rule(int dim, image_rule rule, bool keeps, const walk *w, int64_t site,
                                uint32_t *found) {
    return rule == NO_IMAGES ? scan(dim, NO_IMAGES, keeps, w, site, found)
           : rule == IN_BOX  ? scan(dim, IN_BOX, keeps, w, site, found)
                             : scan(dim, IN_CELL, keeps, w, site, found);
}

HPC_INLINE int64_t count_sites(int dim, const sorted_points *p, int64_t first, int64_t end) {
    walk w = begin_walk(p);
    int64_t total = 0;
    for (int64_t site = first; site < end; site++) {
        const int64_t partners =
            w.p.row[site] < w.p.own
                ? scan_by_rule(dim, approach(dim, &w, site), false, &w, site, NULL)
                : 0;
        w.p.partners[site] = (uint32_t)partners;
        total += partners;
    }
    return total;
}

static int64_t count(const sorted_points *p, int64_t first, int64_t end) {
    return p->dim == 2 ? count_sites(2, p, first, end) : count_sites(3, p, first, end);
}

/* Writes a row of number and distance for each partner. */
HPC_INLINE void measure_partners(int dim, image_rule rule, const walk *w, int64_t site,
                                 const uint32_t *found, int64_t count, int64_t *rows) {
    const sorted_points *p = &w->p;
    const vec self[] = {vec_set(p->x[0][site]), vec_set(p->x[1][site]),
                        vec_set(dim == 3 ? p->x[2][site] : 0)};
    for (int64_t first = 0; first < count; first += VEC_WIDTH) {
        double lanes[3][VEC_WIDTH] = {{0}};
        UNROLL
        for (int64_t lane = 0; lane < VEC_WIDTH; lane++) {
            const uint32_t partner = found[min64(first + lane, count - 1)];
            rows[2 * (first + lane)] = (int64_t)p->number[partner];
            UNROLL
            for (int c = 0; c < dim; c++)
                lanes[c][lane] = p->x[c][partner];
        }
        const vec other[] = {vec_load(lanes[0]), vec_load(lanes[1]), vec_load(lanes[2])};
        vec_store(lanes[0], vec_sqrt(distance2(dim, rule, w, self, other)));
        UNROLL
        for (int64_t lane = 0; lane < VEC_WIDTH; lane++)
            rows[2 * (first + lane) + 1] = (int64_t)bits_of(lanes[0][lane]);
    }
}

/* A partner's place in the order is the count of lower numbers, which vectors find without a
 * branch. A crowd is sorted instead. */
HPC_INLINE void write_in_order(int64_t own, int64_t *rows, int64_t count, uint32_t *keys,
                               int64_t place, const pair_arrays *to) {
    enum {
        MOST_TO_RANK = 32 * LANES
    };
    int64_t all_bits = 0;
    for (int64_t k = 0; k < count; k++) {
        all_bits |= rows[2 * k];
        keys[k] = (uint32_t)rows[2 * k];
    }
    words_store(keys + count, words_set(INT32_MAX));
    const bool sorts = count > MOST_TO_RANK || all_bits > INT32_MAX;
    if (sorts)
        hpc_sort_rows(rows, count, 2);
    for (int64_t k = 0; k < count; k++) {
        int64_t at = place + (sorts ? k : 0);
        for (int64_t other = 0; other < count && count > 1 && !sorts; other += LANES)
            at += count_lanes(words_below(words_load(keys + other), words_set(keys[k])));
        if (at < to->capacity && to->pairs)
            to->pairs[2 * at] = own, to->pairs[2 * at + 1] = rows[2 * k];
        if (at < to->capacity && to->distances)
            to->distances[at] = double_of((uint64_t)rows[2 * k + 1]);
    }
}

enum {
    BLOCK = 64
};

typedef struct pending {
    int64_t site, place;
} pending;

/* The caller's arrays are written in no order, so a block's places are fetched together. */
HPC_INLINE int64_t find_pending(const sorted_points *p, int64_t first, int64_t end,
                                const pair_arrays *to, pending *sites) {
    int64_t count = 0;
    for (int64_t site = first; site < end; site++) {
        sites[count].site = site;
        count += p->partners[site] > 0;
    }
    for (int64_t k = 0; k < count; k++) {
        pending *s = sites + k;
        // NOLINTNEXTLINE(clang-analyzer-core.uninitialized.*): set by the loop above.
        s->place = p->place[to->places_by_number ? (int64_t)p->number[s->site] : s->site];
        if (to->pairs && s->place < to->capacity)
            __builtin_prefetch(to->pairs + 2 * s->place, 1);
        if (to->distances && s->place < to->capacity)
            __builtin_prefetch(to->distances + s->place, 1);
    }
    return count;
}

HPC_INLINE void list_sites(int dim, const sorted_points *p, int64_t first, int64_t end,
                           pair_arrays to, int64_t *rows) {
    walk w = begin_walk(p);
    pending sites[BLOCK];
    for (; first < end; first += BLOCK) {
        const pending *last = sites + find_pending(p, first, min64(first + BLOCK, end), &to, sites);
        for (const pending *s = sites; s < last; s++) {
            if (s->place >= to.capacity)
                continue;
            const image_rule rule = approach(dim, &w, s->site);
            uint32_t *found = (uint32_t *)(rows + 2 * ((int64_t)p->partners[s->site] + ROW_GROUP));
            const int64_t count = scan_by_rule(dim, rule, true, &w, s->site, found);
            measure_partners(dim, rule, &w, s->site, found, count, rows);
            write_in_order((int64_t)p->number[s->site], rows, count, found, s->place, &to);
        }
    }
}

static void list(const sorted_points *p, int64_t first, int64_t end, const pair_arrays *to,
                 int64_t *scratch) {
    if (p->dim == 2)
        list_sites(2, p, first, end, *to, scratch);
    else
        list_sites(3, p, first, end, *to, scratch);
}

const point_kernels PER_ISA(hpc_point_kernels) = {count, list};
