/* U is a polynomial in cos phi, after Ryckaert and Bellemans (1975), but with phi = 0 for cis. */
HPC_INLINE angle_term dihedral_cosines(const vec *c, vec cosine) {
    vec energy = c[5], slope = vec_set(0);
    UNROLL
    for (int p = 4; p >= 0; p--) {
        slope = slope * cosine + energy;
        energy = energy * cosine + c[p];
    }
    return (angle_term){-slope, energy};
}
