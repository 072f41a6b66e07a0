/* U = epsilon (1 - r / sigma)^2 / 2 below sigma, so the force over r is
 * epsilon (sigma - r) / (sigma^2 r).
 *
 * Coefficients: 0 sigma, which is 0 where radii give it; 1 epsilon. */

HPC_INLINE vec harmonic_force(const law_input *in) {
    const vec sigma = in->c[0] + in->radii, sigma2 = sigma * sigma, r = distance_in(in);
    return vec_keep(vec_less(in->r2, sigma2), in->c[1] * (sigma - r) / (sigma2 * r));
}

FORCE_IN_ONE_PIECE(harmonic)

HPC_INLINE vec harmonic_energy(const law_input *in, vec begun) {
    (void)begun;
    const vec sigma = in->c[0] + in->radii, overlap = (sigma - distance_in(in)) / sigma;
    return vec_keep(vec_less(in->r2, sigma * sigma),
                    vec_set(0.5F) * in->c[1] * (overlap * overlap));
}

/* At a fifth of sigma. */
static inline double harmonic_usual(const law_setting *s) {
    return 4 * s->epsilon / (s->sigma * s->sigma);
}

static inline void harmonic_prepare(const law_setting *s, double *c) {
    c[0] = s->sigma;
    c[1] = s->epsilon;
}

static const law_spec harmonic_spec = {HPC_LAW_HARMONIC, ANY_SHIFT,        BY_CONTACT,
                                       harmonic_usual,   harmonic_prepare, 2};
