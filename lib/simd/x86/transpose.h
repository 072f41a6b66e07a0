/* The shuffles of simd/transpose.h for AVX2 and AVX-512. */
#ifndef HPC_SIMD_X86_TRANSPOSE_H
#define HPC_SIMD_X86_TRANSPOSE_H

#if VEC_WIDTH == 8

#define EVEN_QUARTERS(a, b) _mm512_shuffle_f64x2(a, b, 0x88)
#define ODD_QUARTERS(a, b) _mm512_shuffle_f64x2(a, b, 0xDD)

HPC_INLINE void vec_transpose(vec v[8]) {
    vec pairs[8], quads[8];
    UNROLL
    for (int i = 0; i < 8; i += 2) {
        pairs[i] = _mm512_unpacklo_pd(v[i], v[i + 1]);
        pairs[i + 1] = _mm512_unpackhi_pd(v[i], v[i + 1]);
    }
    UNROLL
    for (int i = 0; i < 4; i++) {
        int at = i / 2 * 4 + i % 2;
        quads[at] = EVEN_QUARTERS(pairs[at], pairs[at + 2]);
        quads[at + 2] = ODD_QUARTERS(pairs[at], pairs[at + 2]);
    }
    UNROLL
    for (int i = 0; i < 4; i++) {
        v[i] = EVEN_QUARTERS(quads[i], quads[i + 4]);
        v[i + 4] = ODD_QUARTERS(quads[i], quads[i + 4]);
    }
}

/* Inserts from memory need no shuffle unit, and beat the gather instruction on Intel and AMD. */
HPC_INLINE vec vec_join_halves(const double *low, const double *high) {
    return _mm512_insertf64x4(_mm512_castpd256_pd512(_mm256_loadu_pd(low)), _mm256_loadu_pd(high),
                              1);
}

HPC_INLINE vec vec_join_quarters(const double *const *row) {
    __m256d low = _mm256_loadu2_m128d(row[2], row[0]);
    vec v = _mm512_insertf64x2(_mm512_castpd256_pd512(low), _mm_loadu_pd(row[4]), 2);
    return _mm512_insertf64x2(v, _mm_loadu_pd(row[6]), 3);
}

HPC_INLINE void vec_from_rows(const double *const *row, int width, vec *out) {
    if (width == 2) {
        vec even = vec_join_quarters(row), odd = vec_join_quarters(row + 1);
        out[0] = _mm512_unpacklo_pd(even, odd);
        out[1] = _mm512_unpackhi_pd(even, odd);
        return;
    }
    vec a = vec_join_halves(row[0], row[2]), b = vec_join_halves(row[1], row[3]);
    vec c = vec_join_halves(row[4], row[6]), d = vec_join_halves(row[5], row[7]);
    vec xz_low = _mm512_unpacklo_pd(a, b), xz_high = _mm512_unpacklo_pd(c, d);
    vec yw_low = _mm512_unpackhi_pd(a, b), yw_high = _mm512_unpackhi_pd(c, d);
    out[0] = EVEN_QUARTERS(xz_low, xz_high);
    out[1] = EVEN_QUARTERS(yw_low, yw_high);
    out[2] = ODD_QUARTERS(xz_low, xz_high);
    out[3] = ODD_QUARTERS(yw_low, yw_high);
}

#define VEC_HAS_UNZIP
HPC_INLINE void vec_unzip(vec low, vec high, vec *even, vec *odd) {
    *even = _mm512_permutex2var_pd(low, _mm512_setr_epi64(0, 2, 4, 6, 8, 10, 12, 14), high);
    *odd = _mm512_permutex2var_pd(low, _mm512_setr_epi64(1, 3, 5, 7, 9, 11, 13, 15), high);
}

HPC_INLINE void vec_zip(vec even, vec odd, vec *low, vec *high) {
    *low = _mm512_permutex2var_pd(even, _mm512_setr_epi64(0, 8, 1, 9, 2, 10, 3, 11), odd);
    *high = _mm512_permutex2var_pd(even, _mm512_setr_epi64(4, 12, 5, 13, 6, 14, 7, 15), odd);
}

#elif VEC_WIDTH == 4

HPC_INLINE void vec_zip(vec even, vec odd, vec *low, vec *high) {
    vec first = _mm256_unpacklo_pd(even, odd), second = _mm256_unpackhi_pd(even, odd);
    *low = _mm256_permute2f128_pd(first, second, 0x20);
    *high = _mm256_permute2f128_pd(first, second, 0x31);
}

HPC_INLINE void vec_transpose(vec v[4]) {
    vec low01 = _mm256_unpacklo_pd(v[0], v[1]), high01 = _mm256_unpackhi_pd(v[0], v[1]);
    vec low23 = _mm256_unpacklo_pd(v[2], v[3]), high23 = _mm256_unpackhi_pd(v[2], v[3]);
    v[0] = _mm256_permute2f128_pd(low01, low23, 0x20);
    v[1] = _mm256_permute2f128_pd(high01, high23, 0x20);
    v[2] = _mm256_permute2f128_pd(low01, low23, 0x31);
    v[3] = _mm256_permute2f128_pd(high01, high23, 0x31);
}

HPC_INLINE void vec_from_rows(const double *const *row, int width, vec *out) {
    UNROLL
    for (int c = 0; c < width; c += 2) {
        vec even = _mm256_loadu2_m128d(row[2] + c, row[0] + c);
        vec odd = _mm256_loadu2_m128d(row[3] + c, row[1] + c);
        out[c] = _mm256_unpacklo_pd(even, odd);
        out[c + 1] = _mm256_unpackhi_pd(even, odd);
    }
}

#endif

HPC_INLINE vec vec_row_sums(vec v, int width) {
#if VEC_WIDTH == 8
    v += _mm512_permute_pd(v, 0x55);
    return width == 2 ? v : v + _mm512_permutex_pd(v, 0x4E);
#else
    v += _mm256_permute_pd(v, 0x5);
    return width == 2 ? v : v + _mm256_permute2f128_pd(v, v, 1);
#endif
}

#if VEC_WIDTH == 8
#define VEC_HAS_LARGEST
HPC_INLINE double vec_largest(vec v) {
    return _mm512_reduce_max_pd(v);
}
#endif

#endif
