/* U = k (r - rest)^2 / 2. */
HPC_INLINE bond_term bond_harmonic(const vec *c, vec r2, bool with_energy) {
    const vec k = c[0], rest = c[1], r = vec_sqrt(r2);
    const vec f = k * (vec_keep(vec_less(vec_set(0), r), rest / r) - vec_set(1));
    return (bond_term){f, with_energy ? vec_set(0.5) * k * (r - rest) * (r - rest) : f};
}
