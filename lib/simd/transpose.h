/* Between rows in memory and vectors of one component, for doubles.
 *
 *   vec_transpose(v)                 transposes VEC_WIDTH vectors in place
 *   vec_from_rows(row, width, out)   out[c] gets row[lane][c]; a row has 2 or 4 doubles
 *   vec_load_rows(rows, width, out)  the same for VEC_WIDTH consecutive rows
 *   vec_store_rows(rows, width, in)  the reverse
 */
#ifndef HPC_SIMD_TRANSPOSE_H
#define HPC_SIMD_TRANSPOSE_H

#include "simd/vec.h"

#if defined(HPC_ISA_AVX2) || defined(HPC_ISA_AVX512)
#include "simd/x86/transpose.h"
#else

/* Each lane gets the sum of the row that it is in, for a vector of whole rows. */
HPC_INLINE vec vec_row_sums(vec v, int width) {
    (void)width;
    return vec_set(vec_sum(v));
}

#if VEC_WIDTH == 2

HPC_INLINE void vec_zip(vec even, vec odd, vec *low, vec *high) {
    *low = (vec){even[0], odd[0]};
    *high = (vec){even[1], odd[1]};
}

HPC_INLINE void vec_transpose(vec v[2]) {
    vec_zip(v[0], v[1], &v[0], &v[1]);
}

HPC_INLINE void vec_from_rows(const double *const *row, int width, vec *out) {
    UNROLL
    for (int c = 0; c < width; c += 2)
        vec_zip(vec_load(row[0] + c), vec_load(row[1] + c), &out[c], &out[c + 1]);
}

#else

HPC_INLINE void vec_zip(vec even, vec odd, vec *low, vec *high) {
    *low = even;
    *high = odd;
}

HPC_INLINE void vec_transpose(const vec v[1]) {
    (void)v;
}

HPC_INLINE void vec_from_rows(const double *const *row, int width, vec *out) {
    UNROLL
    for (int c = 0; c < width; c++)
        out[c] = row[0][c];
}

#endif
#endif

HPC_INLINE void vec_load_rows(const double *rows, int width, vec *out) {
#ifdef VEC_HAS_UNZIP
    if (width == 2) {
        vec_unzip(vec_load(rows), vec_load(rows + 8), &out[0], &out[1]);
        return;
    }
#endif
    const double *row[VEC_WIDTH];
    UNROLL
    for (int64_t lane = 0; lane < VEC_WIDTH; lane++)
        row[lane] = rows + lane * width;
    vec_from_rows(row, width, out);
}

HPC_INLINE void vec_store_rows(double *rows, int width, const vec *in) {
    vec out[4];
    if (width == 2) {
        vec_zip(in[0], in[1], &out[0], &out[1]);
    } else {
        vec xz[2], yw[2];
        vec_zip(in[0], in[2], &xz[0], &xz[1]);
        vec_zip(in[1], in[3], &yw[0], &yw[1]);
        vec_zip(xz[0], yw[0], &out[0], &out[1]);
        vec_zip(xz[1], yw[1], &out[2], &out[3]);
    }
    UNROLL
    for (int64_t v = 0; v < width; v++)
        vec_store(rows + v * VEC_WIDTH, out[v]);
}

/* A load of what has just been stored lane by lane would stall. */
HPC_INLINE vec vec_of_lanes(const double *l) {
#if VEC_WIDTH == 8
    return (vec){l[0], l[1], l[2], l[3], l[4], l[5], l[6], l[7]};
#elif VEC_WIDTH == 4
    return (vec){l[0], l[1], l[2], l[3]};
#else
    return vec_load(l);
#endif
}

/* The rows with the given numbers. */
HPC_INLINE void vec_gather_rows(const double *rows, const uint32_t *number, int width, vec *out) {
    const double *row[VEC_WIDTH];
    UNROLL
    for (int lane = 0; lane < VEC_WIDTH; lane++)
        row[lane] = rows + (size_t)number[lane] * (size_t)width;
    vec_from_rows(row, width, out);
}

#ifndef VEC_HAS_LARGEST
HPC_INLINE double vec_largest(vec v) {
    double lanes[VEC_WIDTH];
    vec_store(lanes, v);
    UNROLL
    for (int lane = 1; lane < VEC_WIDTH; lane++)
        lanes[0] = lanes[0] > lanes[lane] ? lanes[0] : lanes[lane];
    return lanes[0];
}
#endif

#endif
