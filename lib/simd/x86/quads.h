/* The operations of simd/quads.h for AVX2 and AVX-512, with what each must do. */
#ifndef HPC_SIMD_X86_QUADS_H
#define HPC_SIMD_X86_QUADS_H

/* Quad q gets the four values at from[q]. */
HPC_INLINE vec quads_load(const real *const *from) {
#if VEC_WIDTH == 4
    return vec_load(from[0]);
#elif VEC_BYTES == 32
    return _mm256_loadu2_m128(from[1], from[0]);
#elif VEC_WIDTH == 8
    return _mm512_insertf64x4(_mm512_castpd256_pd512(_mm256_loadu_pd(from[0])),
                              _mm256_loadu_pd(from[1]), 1);
#else
    const vec low = _mm512_castps256_ps512(_mm256_loadu2_m128(from[1], from[0]));
    return _mm512_insertf32x4(_mm512_insertf32x4(low, _mm_loadu_ps(from[2]), 2),
                              _mm_loadu_ps(from[3]), 3);
#endif
}

HPC_INLINE vec quads_repeat(const real *from) {
#if VEC_WIDTH == 4
    return vec_load(from);
#elif VEC_BYTES == 32
    return _mm256_broadcast_ps((const __m128 *)from);
#elif VEC_WIDTH == 8
    return _mm512_broadcast_f64x4(_mm256_loadu_pd(from));
#else
    return _mm512_broadcast_f32x4(_mm_loadu_ps(from));
#endif
}

/* Every lane of quad q of out[c] gets from[q][c]. */
HPC_INLINE void quads_spread(const real *const *from, vec *out) {
#if VEC_WIDTH == 4
    UNROLL
    for (int c = 0; c < 4; c++)
        out[c] = vec_set(from[0][c]);
#else
#ifdef VEC_FLOAT
#define SPREAD_LANE VEC_OP(permute)
#else
#define SPREAD_LANE _mm512_permutex_pd
#endif
    const vec rows = quads_load(from);
    out[0] = SPREAD_LANE(rows, 0x00);
    out[1] = SPREAD_LANE(rows, 0x55);
    out[2] = SPREAD_LANE(rows, 0xAA);
    out[3] = SPREAD_LANE(rows, 0xFF);
#endif
}

/* In each quad, the first two lanes of a and then of b; and the same of the last two. */
HPC_INLINE void quads_halves(vec a, vec b, vec *first, vec *last) {
#ifdef VEC_FLOAT
    *first = VEC_OP(shuffle)(a, b, 0x44);
    *last = VEC_OP(shuffle)(a, b, 0xEE);
#elif VEC_WIDTH == 4
    *first = _mm256_permute2f128_pd(a, b, 0x20);
    *last = _mm256_permute2f128_pd(a, b, 0x31);
#else
    *first = _mm512_permutex2var_pd(a, _mm512_setr_epi64(0, 1, 8, 9, 4, 5, 12, 13), b);
    *last = _mm512_permutex2var_pd(a, _mm512_setr_epi64(2, 3, 10, 11, 6, 7, 14, 15), b);
#endif
}

/* As quads_halves, but lanes may change places between the two results, where that is cheaper. */
HPC_INLINE void quads_halves_to_add(vec a, vec b, vec *first, vec *last) {
#if VEC_WIDTH == 4
    *first = _mm256_blend_pd(a, b, 0xC);
    *last = _mm256_permute2f128_pd(a, b, 0x21);
#else
    quads_halves(a, b, first, last);
#endif
}

/* Lane l of each quad gets the sum of that quad of v[l]. */
HPC_INLINE vec quads_sum_four(const vec *v) {
    const vec one = VEC_OP(unpacklo)(v[0], v[1]) + VEC_OP(unpackhi)(v[0], v[1]),
              other = VEC_OP(unpacklo)(v[2], v[3]) + VEC_OP(unpackhi)(v[2], v[3]);
    vec first, last;
    quads_halves_to_add(one, other, &first, &last);
    return first + last;
}

/* Transposes each quad of four vectors. */
HPC_INLINE void quads_transpose(vec *v) {
    /* Unpacking takes lanes 0 and 1 of floats, but 0 and 2 of doubles. */
    const int second = sizeof(real) == sizeof(float) ? 1 : 2;
    const vec low = VEC_OP(unpacklo)(v[0], v[1]), high = VEC_OP(unpackhi)(v[0], v[1]);
    const vec next_low = VEC_OP(unpacklo)(v[2], v[3]), next_high = VEC_OP(unpackhi)(v[2], v[3]);
    quads_halves(low, next_low, &v[0], &v[second]);
    quads_halves(high, next_high, &v[3 - second], &v[3]);
}

/* The first three lanes of each quad get the sums of that quad of x, y and z. With doubles, their
 * odd lanes are subtracted. */
HPC_INLINE vwhole quads_sum_three(vwhole x, vwhole y, vwhole z) {
    const vwhole low = (vwhole)VEC_OP(unpacklo)((vec)x, (vec)y),
                 high = (vwhole)VEC_OP(unpackhi)((vec)x, (vec)y);
    vec first, last;
#ifdef VEC_FLOAT
    quads_halves((vec)(low + high), (vec)(z + (vwhole)((vec_bits)z >> 32)), &first, &last);
#else
    const vec xy = (vec)(low - high), zz = (vec)(z - (vwhole)VEC_OP(unpackhi)((vec)z, (vec)z));
    quads_halves_to_add(xy, zz, &first, &last);
#endif
    return (vwhole)first + (vwhole)last;
}

/* Adds or subtracts quad q, as signed numbers, at to[q]. Those places may be the same. */
HPC_INLINE void quads_accumulate(int64_t *const *to, vwhole rows, bool subtract) {
    __m256i wide[QUADS];
#if VEC_WIDTH == 4
    wide[0] = (__m256i)rows;
#elif VEC_BYTES == 32
    wide[0] = _mm256_cvtepi32_epi64(_mm256_castsi256_si128((__m256i)rows));
    wide[1] = _mm256_cvtepi32_epi64(_mm256_extracti128_si256((__m256i)rows, 1));
#elif VEC_WIDTH == 8
    wide[0] = _mm512_castsi512_si256((__m512i)rows);
    wide[1] = _mm512_extracti64x4_epi64((__m512i)rows, 1);
#else
    const __m512i low = _mm512_cvtepi32_epi64(_mm512_castsi512_si256((__m512i)rows)),
                  high = _mm512_cvtepi32_epi64(_mm512_extracti64x4_epi64((__m512i)rows, 1));
    wide[0] = _mm512_castsi512_si256(low);
    wide[1] = _mm512_extracti64x4_epi64(low, 1);
    wide[2] = _mm512_castsi512_si256(high);
    wide[3] = _mm512_extracti64x4_epi64(high, 1);
#endif
    UNROLL
    for (int q = 0; q < QUADS; q++) {
        __m256i *row = (__m256i *)to[q];
        *row = subtract ? _mm256_sub_epi64(*row, wide[q]) : _mm256_add_epi64(*row, wide[q]);
    }
}

#if VEC_BYTES == 64
#define QUADS_SUBTRACT_COLUMNS

/* The lanes as 64-bit integers, in two quads. */
HPC_INLINE __m512i quads_in_two(vwhole v) {
#ifdef VEC_FLOAT
    return _mm512_add_epi64(_mm512_cvtepi32_epi64(_mm512_castsi512_si256((__m512i)v)),
                            _mm512_cvtepi32_epi64(_mm512_extracti64x4_epi64((__m512i)v, 1)));
#else
    return (__m512i)v;
#endif
}

HPC_INLINE void quads_subtract_columns(int64_t *rows, vwhole x, vwhole y, vwhole z) {
    const __m512d a = (__m512d)quads_in_two(x), b = (__m512d)quads_in_two(y),
                  c = (__m512d)quads_in_two(z);
    const __m512d xy = (__m512d)_mm512_add_epi64((__m512i)_mm512_shuffle_f64x2(a, b, 0x44),
                                                 (__m512i)_mm512_shuffle_f64x2(a, b, 0xEE)),
                  zz = (__m512d)_mm512_add_epi64((__m512i)c,
                                                 (__m512i)_mm512_shuffle_f64x2(c, c, 0x4E));
    UNROLL
    for (int64_t l = 0; l < 4; l += 2) {
        const __m512i order = _mm512_setr_epi64(l, l + 4, l + 8, 0, l + 1, l + 5, l + 9, 0);
        _mm512_storeu_si512(rows + 4 * l,
                            _mm512_sub_epi64(_mm512_loadu_si512(rows + 4 * l),
                                             (__m512i)_mm512_permutex2var_pd(xy, order, zz)));
    }
}
#endif

HPC_INLINE bool vec_shares_bits(vec v, vwhole bits) {
#if VEC_BYTES == 32
    return !_mm256_testz_si256((__m256i)v, (__m256i)bits);
#else
    return _mm512_test_epi32_mask((__m512i)v, (__m512i)bits) != 0;
#endif
}

#ifdef VEC_FLOAT
HPC_INLINE vwhole vec_nearest_whole(vec v) {
    return (vwhole)VEC_NAME(VEC_PREFIX, cvtps, _epi32)(v);
}
#endif

/* Of four 8-byte items, stores those whose bits are set, and returns how many. It may write all
 * four. */
HPC_INLINE unsigned compress_four(void *to, const void *from, unsigned bits) {
#define ITEM(k) ((2LL * (k) + 1) << 32 | 2LL * (k))
#define ITEMS(a, b, c, d)                                                                          \
    { ITEM(a), ITEM(b), ITEM(c), ITEM(d) }
    static const __m256i orders[16] = {
        ITEMS(0, 0, 0, 0), ITEMS(0, 0, 0, 0), ITEMS(1, 0, 0, 0), ITEMS(0, 1, 0, 0),
        ITEMS(2, 0, 0, 0), ITEMS(0, 2, 0, 0), ITEMS(1, 2, 0, 0), ITEMS(0, 1, 2, 0),
        ITEMS(3, 0, 0, 0), ITEMS(0, 3, 0, 0), ITEMS(1, 3, 0, 0), ITEMS(0, 1, 3, 0),
        ITEMS(2, 3, 0, 0), ITEMS(0, 2, 3, 0), ITEMS(1, 2, 3, 0), ITEMS(0, 1, 2, 3)};
    _mm256_storeu_si256(to, _mm256_permutevar8x32_epi32(_mm256_loadu_si256(from), orders[bits]));
    return (unsigned)__builtin_popcount(bits);
}

#ifndef VEC_FLOAT
/* Stores the lanes whose bits are set. It may write a whole vector. */
HPC_INLINE void vec_compress(double *to, vec v, unsigned bits) {
#if VEC_WIDTH == 8
    vec_store(to, _mm512_mask_compress_pd(v, (__mmask8)bits, v));
#else
    compress_four(to, &v, bits);
#endif
}

/* The reverse, with 0 in the other lanes. It may read a whole vector. */
HPC_INLINE vec vec_expand(const double *from, unsigned bits) {
#if VEC_WIDTH == 8
    vec packed = vec_load(from), zeros = vec_set(0);
#ifdef __AVX512F__
    /* AMD is slow to expand from memory, and would wait for the old value of a register that the
     * instruction itself fills with zeros. */
    __asm__("" : "+v"(packed), "+v"(zeros));
#endif
    return _mm512_mask_expand_pd(zeros, (__mmask8)bits, packed);
#else
    /* A lane that is set takes the item that counts those before it. The others have their signs
     * set. */
#define SOURCE(bits, lane)                                                                         \
    ((bits) >> (lane)&1 ? ITEM(__builtin_popcount((bits) % (1 << (lane)))) : -1)
#define SOURCES_OF(bits)                                                                           \
    { SOURCE(bits, 0), SOURCE(bits, 1), SOURCE(bits, 2), SOURCE(bits, 3) }
#define FOUR_SOURCES(first)                                                                        \
    SOURCES_OF(first), SOURCES_OF((first) + 1), SOURCES_OF((first) + 2), SOURCES_OF((first) + 3)
    static const __m256i orders[16] = {FOUR_SOURCES(0), FOUR_SOURCES(4), FOUR_SOURCES(8),
                                       FOUR_SOURCES(12)};
    const __m256i spread =
        _mm256_permutevar8x32_epi32(_mm256_loadu_si256((const __m256i *)from), orders[bits]);
    return _mm256_blendv_pd((vec)spread, vec_set(0), (vec)orders[bits]);
#endif
}

/* A lane for each of four rows, with (x + y) + z. */
HPC_INLINE __m256d sum_three_lanes(const void *rows) {
    __m256d r[4];
    __builtin_memcpy(r, rows, sizeof r);
    const __m256d xz01 = _mm256_unpacklo_pd(r[0], r[1]), xz23 = _mm256_unpacklo_pd(r[2], r[3]),
                  xy01 = xz01 + _mm256_unpackhi_pd(r[0], r[1]),
                  xy23 = xz23 + _mm256_unpackhi_pd(r[2], r[3]);
    return _mm256_permute2f128_pd(xy01, xy23, 0x20) + _mm256_permute2f128_pd(xz01, xz23, 0x31);
}

HPC_INLINE unsigned four_below(__m256d values, double limit) {
    return (unsigned)_mm256_movemask_pd(_mm256_cmp_pd(values, _mm256_set1_pd(limit), _CMP_LT_OQ));
}
#endif

#endif
