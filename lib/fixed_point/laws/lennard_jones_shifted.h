/* Lennard-Jones with its force F shifted: the force is F(r) - F(cutoff), and the potential is
 * U(r) - U(cutoff) + (r - cutoff) F(cutoff). It is a law of its own since it needs a square root.
 *
 * Coefficients: those of lennard_jones.h, and 3 F(cutoff). */

HPC_INLINE vec distance_in_range(const law_input *in) {
    return vec_keep(vec_less(in->r2, in->c[0]), vec_sqrt(in->r2));
}

HPC_INLINE vec lennard_jones_shifted_force(const law_input *in) {
    const vec w = lennard_jones_begin(in);
    return vec_fma(-in->c[3], distance_in_range(in) * w, lennard_jones_finish(in, w));
}

FORCE_IN_ONE_PIECE(lennard_jones_shifted)

HPC_INLINE vec lennard_jones_shifted_energy(const law_input *in, vec begun) {
    (void)begun;
    return vec_fma(in->c[3], distance_in_range(in),
                   lennard_jones_energy(in, lennard_jones_begin(in)));
}

static inline void lennard_jones_shifted_prepare(const law_setting *s, double *c) {
    lennard_jones_prepare(s, c);
    const double w3 = 1 / (c[0] * c[0] * c[0]);
    c[3] = w3 * (w3 * c[1] + c[2]) / s->cutoff;
    c[6] -= c[3] * s->cutoff;
}

static const law_spec lennard_jones_shifted_spec = {
    HPC_LAW_LENNARD_JONES, 1 << HPC_SHIFT_FORCE,          0,
    lennard_jones_usual,   lennard_jones_shifted_prepare, 0};
