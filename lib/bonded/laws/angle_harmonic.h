/* U = k (theta - rest)^2 / 2. A straight angle has no side to bend to, and so no force. */
HPC_INLINE angle_term angle_harmonic(const vec *c, vec cosine, vec sine) {
    const vec k = c[0], bend = portable_angle(sine, cosine) - c[1];
    return (angle_term){vec_keep(vec_less(vec_set(1e-100), sine), k * bend / sine),
                        vec_set(0.5) * k * bend * bend};
}
