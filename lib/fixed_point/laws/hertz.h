/* With the overlap t = 1 - r / sigma, U = 2 epsilon t^2.5 / 5 below sigma, so the force over r is
 * epsilon t^1.5 / (sigma r). One division serves both quotients.
 *
 * Coefficients: those of harmonic.h. */

HPC_INLINE vec hertz_force(const law_input *in) {
    const vec sigma = in->c[0] + in->radii, r = distance_in(in),
              per_both = vec_set(1) / (sigma * r);
    const vec overlap = vec_abs(sigma - r) * (per_both * r);
    return vec_keep(vec_less(in->r2, sigma * sigma),
                    (in->c[1] * per_both) * (overlap * vec_sqrt(overlap)));
}

FORCE_IN_ONE_PIECE(hertz)

HPC_INLINE vec hertz_energy(const law_input *in, vec begun) {
    (void)begun;
    const vec sigma = in->c[0] + in->radii, overlap = vec_abs(sigma - distance_in(in)) / sigma;
    return vec_keep(vec_less(in->r2, sigma * sigma),
                    vec_set((real)0.4) * in->c[1] * (overlap * overlap) * vec_sqrt(overlap));
}

static const law_spec hertz_spec = {HPC_LAW_HERTZ,  ANY_SHIFT,        BY_CONTACT,
                                    harmonic_usual, harmonic_prepare, 2.5};
