/* Compiled once per instruction set. */
#include "fixed_point/rows.h"

#include "simd/row.h"
#include "simd/transpose.h"
#include "space/fold.h"

#include <string.h>

typedef uint64_t whole_row __attribute__((vector_size(32), aligned(8), may_alias));
typedef uint32_t step_row __attribute__((vector_size(16), may_alias));

typedef struct follower {
    int dim;
    bool mixed;
    row4 centre, scale, rounder, period, per_period;
    const double *x;
    scaled_rows to;
    const tiling *images;
} follower;

/* Sets *moved2 to the squares of the move along each axis. Without `wraps` it takes the position's
 * own image. */
HPC_INLINE void follow_row(const follower *f, bool wraps, int64_t k, row4 *moved2) {
    const double *from = f->x + k * row_width(f->dim);
    const row4 origin = ROW_AT(f->to.origins + 4 * k),
               position = f->dim == 2 ? (row4){from[0], from[1]} : ROW_AT(from);
    row4 scaled = ((position - f->centre) * f->scale + f->rounder) - f->rounder;
    scaled = (row4){scaled[0], scaled[1], scaled[2], origin[3]};
    if (wraps)
        scaled -= f->period * (((scaled - origin) * f->per_period + 0x1.8p52) - 0x1.8p52);
    for (int e = f->images->count - 1; wraps && e >= 0; e--) {
        const double *edge = f->images->edge[e],
                     move[] = {scaled[0] - origin[0], scaled[1] - origin[1], scaled[2] - origin[2]};
        scaled -= (row4){edge[0], edge[1], edge[2]} *
                  ((dot3(f->images->per_edge[e], move) + 0x1.8p52) - 0x1.8p52);
    }
    *moved2 = (scaled - origin) * (scaled - origin);
    if (f->mixed) {
        /* Whole multiples of 2^32 steps come off first. The low bits near 1.5 2^28 then count
         * steps. */
        const row4 reduced = scaled - ((scaled + 0x1.8p60) - 0x1.8p60);
        ((step_row *)f->to.scaled_positions)[k] =
            __builtin_convertvector((whole_row)(reduced + 0x1.8p28), step_row);
    } else {
        ((row4 *)f->to.scaled_positions)[k] = scaled;
    }
}

HPC_NOINLINE static double follow_any(const follower *f, int64_t first, int64_t end) {
    double furthest2 = 0;
    for (int64_t k = first; k < end; k++) {
        row4 moved2;
        follow_row(f, true, k, &moved2);
        const double distance2 = (moved2[0] + moved2[1]) + moved2[2];
        furthest2 = distance2 > furthest2 ? distance2 : furthest2;
    }
    return furthest2;
}

/* Few scaled positions have wrapped round since the list was built, and those are plain from their
 * long moves. */
HPC_INLINE double follow_rows(int dim, bool mixed, const follower *given, double wrapped2,
                              int64_t count) {
    follower f = *given;
    f.dim = dim, f.mixed = mixed;
    vec furthest2 = vec_set(0);
    int64_t first = 0;
    for (; first + VEC_WIDTH <= count; first += VEC_WIDTH) {
        row4 moved2[VEC_WIDTH];
        vec by_axis[4];
        UNROLL
        for (int64_t k = 0; k < VEC_WIDTH; k++)
            follow_row(&f, false, first + k, &moved2[k]);
        vec_load_rows((const double *)moved2, 4, by_axis);
        vec distance2 = (by_axis[0] + by_axis[1]) + by_axis[2];
        if (HPC_RARELY(mask_bits(vec_less(vec_set(wrapped2), distance2)))) {
            UNROLL
            for (int64_t k = 0; k < VEC_WIDTH; k++)
                follow_row(&f, true, first + k, &moved2[k]);
            vec_load_rows((const double *)moved2, 4, by_axis);
            distance2 = (by_axis[0] + by_axis[1]) + by_axis[2];
        }
        furthest2 = vec_max(furthest2, distance2);
    }
    const double most = vec_largest(furthest2);
    return first == count ? most : fmax(most, follow_any(given, first, count));
}

static double follow(int dim, const fixed_law *law, const scaled_frame *frame, const double *x,
                     scaled_rows to, int64_t count) {
    const follower f = {dim,
                        law->mixed,
                        ROW_AT(frame->centre),
                        ROW_AT(frame->scale),
                        ROW_AT(frame->rounder),
                        ROW_AT(frame->period),
                        ROW_AT(frame->per_period),
                        x,
                        to,
                        &frame->images};
    const double wrapped2 = 0.2 * frame->shortest_period * frame->shortest_period;

    if (dim == 2)
        return law->mixed ? follow_rows(2, true, &f, wrapped2, count)
                          : follow_rows(2, false, &f, wrapped2, count);
    return law->mixed ? follow_rows(3, true, &f, wrapped2, count)
                      : follow_rows(3, false, &f, wrapped2, count);
}

HPC_INLINE void accelerate_rows(int lanes, int64_t *sums, double quantum, const double *mass,
                                double *rows, int64_t count) {
    for (int64_t k = 0; k < count; k++) {
        /* Each half of an integer is put in the digits of a double, and their sum is
         * rounded once. */
        const whole_row sum =
            ((whole_row *)sums)[k] &
            (whole_row){UINT64_MAX, UINT64_MAX, UINT64_MAX, lanes == 4 ? UINT64_MAX : 0};
        const row4 high = (row4)(sum >> 32 ^ (bits_of(0x1p84) | 0x80000000)),
                   low = (row4)((sum & 0xFFFFFFFF) | bits_of(0x1p52));
        const row4 a =
            ((high - (0x1p84 + 0x1p63 + 0x1p52)) + low) * (mass ? quantum / mass[k] : quantum);
        ((whole_row *)sums)[k] = (whole_row){0};
        if (lanes == 2)
            memcpy(rows + 2 * k, &a, 2 * sizeof(double));
        else
            ((row4 *)rows)[k] = a;
    }
}

static void accelerate(int dim, int64_t *sums, double quantum, const double *mass, double *rows,
                       int64_t count) {
    if (dim == 2)
        accelerate_rows(2, sums, quantum, mass, rows, count);
    else
        accelerate_rows(3, sums, quantum, mass, rows, count);
}

static void convert(int64_t *sums, double quantum, double *rows, int64_t count) {
    accelerate_rows(4, sums, quantum, NULL, rows, count);
}

static void merge(int64_t *to, int64_t *from, int64_t count) {
    for (int64_t k = 0; k < count; k++) {
        ((whole_row *)to)[k] += ((whole_row *)from)[k];
        ((whole_row *)from)[k] = (whole_row){0};
    }
}

/* An edge at a time for several vectors, since each makes a long chain. */
HPC_INLINE void fold_rows(int dim, const skewed_cell *cell, bool upright, const double *x,
                          double *to, int64_t count) {
    enum {
        VECTORS = 16
    };
    const int width = row_width(dim);
    const double centre[] = {cell->centre[0], cell->centre[1], cell->centre[2]};
    for (int64_t first = 0; first < count; first += (int64_t)VECTORS * VEC_WIDTH) {
        const int64_t vectors = min64(VECTORS, divide_up(count - first, VEC_WIDTH));
        vec at[VECTORS][WIDEST_ROW];
        for (int64_t v = 0; v < vectors; v++) {
            vec_load_rows(x + (first + v * VEC_WIDTH) * width, width, at[v]);
            UNROLL
            for (int c = 0; c < dim; c++)
                at[v][c] = at[v][c] - vec_set(centre[c]);
        }
        for (int k = cell->reduced.count - 1; k >= 0; k--)
            for (int64_t v = 0; v < vectors; v++)
                fold_edge(dim, &cell->reduced, k, at[v]);
        for (int64_t v = 0; v < vectors; v++) {
            vec turned[WIDEST_ROW] = {0};
            UNROLL
            for (int k = 0; k < dim; k++)
                turned[k] =
                    upright ? project(dim, cell->upright[k], at[v]) + vec_set(0.5 * cell->side[k])
                            : at[v][k];
            vec_store_rows(to + (first + v * VEC_WIDTH) * width, width, turned);
        }
    }
}

static void fold_any(int dim, const skewed_cell *cell, bool upright, const double *x, double *to,
                     int64_t count) {
    if (dim == 2)
        fold_rows(2, cell, upright, x, to, count);
    else
        fold_rows(3, cell, upright, x, to, count);
}

const row_kernels PER_ISA(hpc_fixed_rows) = {follow, accelerate, convert, merge, fold_any};
