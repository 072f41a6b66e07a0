/* Dissipative particle dynamics (Hoogerbrugge and Koelman 1992; Groot and Warren 1997), for a
 * vector of pairs. The noise is uniform, which serves as well as normal noise (Duenweg and Paul
 * 1991). Every back end runs this text, and it has no include guard. */

/* From -1 to 1. The particles' numbers are below 2^32, and may come in either order. */
HPC_INLINE vec pair_noise(uint64_t seed, uint64_t step, vec_bits one, vec_bits other) {
    const vec a = vec_of_whole(one), b = vec_of_whole(other);
    vec_bits word[4];
    random_words(seed, step, 0,
                 (bits_of_vec(vec_min(a, b) + vec_set(0x1p52)) & 0xFFFFFFFF) |
                     bits_of_vec(vec_max(a, b) + vec_set(0x1p52)) << 32,
                 word);
    return (vec_of_whole(word[0] & 0xFFFFFFFF) - vec_set(0x1p31 - 0.5)) * vec_set(0x1p-31);
}

/* `d` leads from the first particle to the second, in units of `length`, and `v` is the velocity of
 * the second against the first. The force on the second, in its unit, is d times the result. */
HPC_INLINE vec pair_drag(int dim, const pair_thermostat *t, double length, const vec *d, vec r2,
                         const vec *v, vec noise) {
    const vec r = vec_sqrt(r2), per_r = vec_keep(vec_less(vec_set(0), r), vec_set(1) / r),
              weight = vec_set(1) - r * vec_set(length / t->cutoff);
    vec along = d[0] * v[0] + d[1] * v[1];
    if (dim == 3)
        along = along + d[2] * v[2];
    return (noise * vec_set(t->noise) - weight * vec_set(t->friction) * (along * per_r)) *
           (weight * per_r);
}
