/* Compiled once per instruction set. */
#include "fixed/rows.h"

#include "simd/vec.h"

#include <string.h>

typedef double row __attribute__((vector_size(32), aligned(8), may_alias));
typedef uint64_t whole_row __attribute__((vector_size(32), aligned(8), may_alias));
typedef uint32_t step_row __attribute__((vector_size(16), may_alias));

#define ROW_AT(values) (*(const row *)(values))

HPC_INLINE double follow_rows(int dim, bool mixed, const site_frame *frame, const double *x,
                              const uint32_t *order, site_rows to, int64_t count) {
    const row centre = ROW_AT(frame->centre), scale = ROW_AT(frame->scale),
              rounder = ROW_AT(frame->rounder), period = ROW_AT(frame->period),
              per_period = ROW_AT(frame->per_period);
    double furthest2 = 0;
    for (int64_t k = 0; k < count; k++) {
        const double *from = x + (order ? order[k] : k) * row_width(dim);
        const row origin = ROW_AT(to.origins + 4 * k),
                  position = dim == 2 ? (row){from[0], from[1]} : ROW_AT(from);
        row site = ((position - centre) * scale + rounder) - rounder;
        site = (row)((whole_row)site | ((whole_row)origin & (whole_row){0, 0, 0, UINT64_MAX}));
        site -= period * (((site - origin) * per_period + 0x1.8p52) - 0x1.8p52);
        const row moved2 = (site - origin) * (site - origin);
        const double distance2 = (moved2[0] + moved2[2]) + (moved2[1] + moved2[3]);
        furthest2 = distance2 > furthest2 ? distance2 : furthest2;
        if (mixed) {
            /* Whole multiples of 2^32 steps come off first. The low bits near 1.5 2^28 then count
             * steps. */
            const row reduced = site - ((site + 0x1.8p60) - 0x1.8p60);
            ((step_row *)to.sites)[k] =
                __builtin_convertvector((whole_row)(reduced + 0x1.8p28), step_row);
        } else {
            ((row *)to.sites)[k] = site;
        }
    }
    return furthest2;
}

static double follow(int dim, bool mixed, const site_frame *frame, const double *x,
                     const uint32_t *order, site_rows to, int64_t count) {
    if (order)
        return follow_rows(dim, mixed, frame, x, order, to, count);
    if (dim == 2)
        return mixed ? follow_rows(2, true, frame, x, NULL, to, count)
                     : follow_rows(2, false, frame, x, NULL, to, count);
    return mixed ? follow_rows(3, true, frame, x, NULL, to, count)
                 : follow_rows(3, false, frame, x, NULL, to, count);
}

HPC_INLINE void accelerate_rows(int dim, int64_t *sums, double quantum, const double *mass,
                                double *rows, int64_t count) {
    for (int64_t k = 0; k < count; k++) {
        /* Each half of an integer is put in the digits of a double, and their sum is rounded once.
         */
        const whole_row sum =
            ((whole_row *)sums)[k] & (whole_row){UINT64_MAX, UINT64_MAX, UINT64_MAX, 0};
        const row high = (row)(sum >> 32 ^ (bits_of(0x1p84) | 0x80000000)),
                  low = (row)((sum & 0xFFFFFFFF) | bits_of(0x1p52));
        const row a =
            ((high - (0x1p84 + 0x1p63 + 0x1p52)) + low) * (mass ? quantum / mass[k] : quantum);
        ((whole_row *)sums)[k] = (whole_row){0};
        if (dim == 2)
            memcpy(rows + 2 * k, &a, 2 * sizeof(double));
        else
            ((row *)rows)[k] = a;
    }
}

static void accelerate(int dim, int64_t *sums, double quantum, const double *mass, double *rows,
                       int64_t count) {
    if (dim == 2)
        accelerate_rows(2, sums, quantum, mass, rows, count);
    else
        accelerate_rows(3, sums, quantum, mass, rows, count);
}

static void merge(int64_t *to, int64_t *from, int64_t count) {
    for (int64_t k = 0; k < count; k++) {
        ((whole_row *)to)[k] += ((whole_row *)from)[k];
        ((whole_row *)from)[k] = (whole_row){0};
    }
}

const row_kernels PER_ISA(hpc_fixed_rows) = {follow, accelerate, merge};
