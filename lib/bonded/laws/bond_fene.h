/* The finitely extensible spring of Kremer and Grest (1990): U = -k rest^2 log(1 - r^2 / rest^2) /
 * 2, plus Lennard-Jones up to its minimum, raised to end at 0 there. A bond as long as `rest` has
 * broken. */
HPC_INLINE bond_term bond_fene(const vec *c, vec r2, bool with_energy) {
    const vec k = c[0], rest2 = c[1] * c[1], epsilon = c[2], sigma2 = c[3] * c[3], one = vec_set(1),
              slack = rest2 - r2;
    const vmask repels = vec_less(r2, vec_set(1.2599210498948732) * sigma2);
    const vec w = one / r2, s = sigma2 * w, s3 = s * s * s;
    const vec f =
        vec_keep(repels, vec_set(48) * epsilon * s3 * (s3 - vec_set(0.5)) * w) - k * rest2 / slack;
    return (bond_term){vec_select(vec_less(vec_set(0), slack), f, vec_set(NAN)),
                       !with_energy
                           ? f
                           : vec_keep(repels, epsilon * (vec_set(4) * s3 * (s3 - one) + one)) -
                                 vec_set(0.5) * k * rest2 * portable_log(slack / rest2)};
}
