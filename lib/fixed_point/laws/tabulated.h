/* The spline of space/spline.h through a table for each pair of species. Below the first distance
 * the force stays at the first value.
 *
 * Coefficients: 0 the squared cutoff, 1 the first distance, 2 intervals per length, 3 the table's
 * first row, 4 the length of an interval. */

/* Fetches the cubic of the interval that holds r, and the potential at its start. Returns the
 * fraction of the interval. Any r gives a valid row. */
HPC_INLINE vec tabulated_interval(const law_input *in, vec r, bool with_potential, vec *cubic,
                                  vec *potential) {
    const vec place = vec_min(vec_max((r - in->c[1]) * in->c[2], vec_set(0)),
                              vec_set((real)(in->law->points - 1)));
#ifdef VEC_FLOAT
    /* A TABULATED law never runs in floats. */
    (void)with_potential;
    cubic[0] = cubic[1] = cubic[2] = cubic[3] = *potential = vec_set(NAN);
    return place;
#else
    uint32_t index[VEC_WIDTH];
    const double *row[VEC_WIDTH];
    const vec interval = vec_truncate(place, index);
    vec two[2];
    vec_truncate(interval + in->c[3], index);
    UNROLL
    for (int lane = 0; lane < VEC_WIDTH; lane++)
        row[lane] = in->law->table + (size_t)index[lane] * TABLE_ROW;
    vec_from_rows(row, 4, cubic);
    if (with_potential) {
        UNROLL
        for (int lane = 0; lane < VEC_WIDTH; lane++)
            row[lane] += TABLE_POTENTIAL;
        vec_from_rows(row, 2, two);
        *potential = two[0];
    }
    return place - interval;
#endif
}

HPC_INLINE vec tabulated_force(const law_input *in) {
    vec c[4], unused;
    const vec r = distance_in(in), t = tabulated_interval(in, r, false, c, &unused);
    return vec_keep(vec_less(in->r2, in->c[0]),
                    vec_fma(t, vec_fma(t, vec_fma(t, c[3], c[2]), c[1]), c[0]) / r);
}

FORCE_IN_ONE_PIECE(tabulated)

HPC_INLINE vec tabulated_energy(const law_input *in, vec begun) {
    (void)begun;
    vec c[4], at_start;
    const vec r = distance_in(in), t = tabulated_interval(in, r, true, c, &at_start);
    const vec work = t * (c[0] + t * (c[1] * vec_set(0.5F) + t * (c[2] * vec_set((real)(1.0 / 3)) +
                                                                  t * c[3] * vec_set(0.25F))));
    return vec_keep(vec_less(in->r2, in->c[0]),
                    at_start - in->c[4] * work + c[0] * vec_max(in->c[1] - r, vec_set(0)));
}

/* A steep core must not coarsen the quantum, nor a tail of next to nothing make it too fine. */
static inline double tabulated_usual(const law_setting *s) {
    double sample[255], largest = 0;
    const int64_t samples = min64(s->points, HPC_COUNT_OF(sample));
    int64_t kept = 0;
    for (int64_t k = 0; k < samples; k++) {
        sample[kept] = fabs(s->forces[share_start(s->points, k, samples)]);
        kept += sample[kept] > 0;
    }
    for (int64_t k = 0; k < s->points; k++)
        largest = fmax(largest, fabs(s->forces[k]));
    const double median = kept > 0 ? hpc_select(sample, kept, 1, 0, (kept - 1) / 2) : largest,
                 quartile = kept > 0 ? hpc_select(sample, kept, 1, 0, (kept - 1) * 3 / 4) : largest;
    return fmax(fmin(2048 * median, 4 * largest), quartile / 256) / (0.5 * s->cutoff);
}

static inline void tabulated_prepare(const law_setting *s, double *c) {
    c[0] = s->cutoff * s->cutoff;
    c[1] = s->first;
    c[2] = (double)(s->points - 1) / (s->cutoff - s->first);
    c[4] = (s->cutoff - s->first) / (double)(s->points - 1);
}

static const law_spec tabulated_spec = {HPC_LAW_TABLE,   ANY_SHIFT,         TABULATED,
                                        tabulated_usual, tabulated_prepare, 0};
