/* U = 4 epsilon ((sigma / r)^12 - (sigma / r)^6), less a constant if it is shifted. With w = 1 /
 * r^2 the force over r is w^4 (a w^3 + b), for a = 48 epsilon sigma^12 and b = -24 epsilon sigma^6.
 *
 * Coefficients: 0 the squared cutoff, 1 a, 2 b, 4 a / 12, 5 b / 6, 6 the constant. */

HPC_INLINE vec lennard_jones_begin(const law_input *in) {
    return vec_keep(vec_less(in->r2, in->c[0]), vec_set(1) / in->r2);
}

HPC_INLINE vec lennard_jones_finish(const law_input *in, vec w) {
    const vec w2 = w * w;
    return (w2 * w2) * vec_fma(w2 * w, in->c[1], in->c[2]);
}

HPC_INLINE vec lennard_jones_energy(const law_input *in, vec w) {
    const vec w3 = w * w * w;
    return vec_keep(vec_less(in->r2, in->c[0]),
                    vec_fma(w3, vec_fma(w3, in->c[4], in->c[5]), in->c[6]));
}

/* At 0.85 sigma, where the energy is 17 epsilon. */
static inline double lennard_jones_usual(const law_setting *s) {
    return 500 * s->epsilon / (s->sigma * s->sigma);
}

static inline void lennard_jones_prepare(const law_setting *s, double *c) {
    const double sigma3 = s->sigma * s->sigma * s->sigma, sigma6 = sigma3 * sigma3,
                 cutoff3 = s->cutoff * s->cutoff * s->cutoff, w3 = 1 / (cutoff3 * cutoff3);
    c[0] = s->cutoff * s->cutoff;
    c[4] = 4 * s->epsilon * sigma6 * sigma6;
    c[5] = -4 * s->epsilon * sigma6;
    c[1] = 12 * c[4];
    c[2] = 6 * c[5];
    c[6] = s->shift == HPC_SHIFT_NONE ? 0 : -w3 * (w3 * c[4] + c[5]);
}

static const law_spec lennard_jones_spec = {HPC_LAW_LENNARD_JONES,
                                            1 << HPC_SHIFT_NONE | 1 << HPC_SHIFT_ENERGY,
                                            0,
                                            lennard_jones_usual,
                                            lennard_jones_prepare,
                                            0};
