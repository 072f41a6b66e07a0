/* U = k (1 + cos theta). */
HPC_INLINE angle_term angle_cosine(const vec *c, vec cosine, vec sine) {
    (void)sine;
    return (angle_term){-c[0], c[0] * (vec_set(1) + cosine)};
}
