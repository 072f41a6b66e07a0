/* Scaled positions are those that the kernels see: in their unit of length, and rounded so finely
 * that differences across a periodic boundary are exact. A pair's term then does not depend on
 * which image a list has. Every back end runs this text. */
#ifndef HPC_FIXED_POINT_SCALED_H
#define HPC_FIXED_POINT_SCALED_H

#include "fixed_point/law.h"

#include <math.h>

/* On a longer side, scaled positions would be rounded to more than 2^-16 of the range. */
#define LONGEST_SIDE_IN_RANGES 0x1p36

/* The fourth lanes are 0. */
typedef struct scaled_frame {
    double centre[4], scale[4];
    double rounder[4];               /* adding and subtracting this rounds */
    double period[4], per_period[4]; /* 0 unless the axis is periodic */
    /* In a skewed cell a scaled position comes from a folded position, and these edges have been
     * rounded. */
    tiling images;
    double shortest_period, rounding; /* the latter bounds what all this adds to a distance */
} scaled_frame;

scaled_frame hpc_scaled_frame(int dim, const box *b, const fixed_law *law);

HPC_INLINE double scaled_coordinate(const scaled_frame *f, int axis, double x) {
    return ((x - f->centre[axis]) * f->scale[axis] + f->rounder[axis]) - f->rounder[axis];
}

/* Rounded down, so that no pair reaches further than the range. */
HPC_INLINE double scaled_radius(const fixed_law *law, double radius) {
    return law->mixed ? floor(radius / law->length * 0x1p24) * 0x1p-24 : radius / law->length;
}

/* Rounded once, if it is below 2^105. */
HPC_INLINE double double_of_wide(__int128 sum) {
    return (double)(int64_t)(sum >> 52) * 0x1p52 +
           (double)(int64_t)(sum & ((INT64_C(1) << 52) - 1));
}

/* For a whole number below 2^WIDEST_TERM_BITS. */
HPC_INLINE __int128 wide_of_double(double term) {
    const double high = trunc(term * 0x1p-52);
    return (__int128)(int64_t)high * (INT64_C(1) << 52) + (int64_t)(term - high * 0x1p52);
}

enum {
    WIDE_PIECES = 3
};

/* Doubles that add up exactly to `sum` times a power of two. */
HPC_INLINE void split_wide(__int128 sum, double unit, double *pieces) {
    const int64_t low = (INT64_C(1) << 44) - 1;
    pieces[0] = (double)(int64_t)(sum & low) * unit;
    pieces[1] = (double)(int64_t)(sum >> 44 & low) * 0x1p44 * unit;
    pieces[2] = (double)(int64_t)(sum >> 88) * 0x1p88 * unit;
}

HPC_INLINE bool terms_fit(const double *terms, int bits) {
    const double limit = double_of((uint64_t)(1023 + bits) << 52);
    return fabs(terms[0]) < limit && fabs(terms[1]) < limit && fabs(terms[2]) < limit;
}

/* How often the quantum must be coarsened for terms to fit. Over MOST_COARSENINGS for NaN. */
HPC_INLINE int coarsenings_for(const double *terms) {
    int count = 0;
    while (count <= MOST_COARSENINGS &&
           !terms_fit(terms, WIDEST_TERM_BITS + count * COARSENING_BITS))
        count++;
    return count;
}

/* In the usual quanta. */
HPC_INLINE double coarse_quantum(int coarsenings) {
    return double_of((uint64_t)(1023 + coarsenings * COARSENING_BITS) << 52);
}

HPC_INLINE __int128 coarse_term(double term, int coarsenings) {
    return wide_of_double(rint(term * coarse_quantum(-coarsenings)));
}

#endif
