/* The embedded-atom method for a vector of pairs or of atoms. Every back end runs this text, and it
 * has no include guard. Distances are scaled, in units of `length`. */

/* A place in a table. Past its end, it stays at the last point. */
HPC_INLINE vec find_piece(vec steps, int64_t pieces, uint32_t *piece) {
    const vec first =
        vec_truncate(vec_min(vec_max(steps, vec_set(0)), vec_set((double)pieces - 1)), piece);
    return vec_min(steps - first, vec_set(1));
}

HPC_INLINE vec cubic(const vec *c, vec t) {
    return ((c[3] * t + c[2]) * t + c[1]) * t + c[0];
}

HPC_INLINE vec cubic_slope(const vec *c, vec t) {
    return (c[3] * (vec_set(3) * t) + (c[2] + c[2])) * t + c[1];
}

/* With d from the first atom to the second, the force on the second in its unit is d times: the
 * pair force, plus each atom's slope of embedding times its `pull`. */
typedef struct metal_pair {
    vec density[2], pull[2]; /* at each atom, from the other */
    vec pair_force, energy;
} metal_pair;

/* Where a distance lies in the tables. */
typedef struct metal_place {
    vec per_r, at;
    uint32_t piece[VEC_WIDTH];
} metal_place;

HPC_INLINE void find_place(const eam_tables *t, double length, vec r2, metal_place *place) {
    const vec r = vec_sqrt(r2);
    place->per_r = vec_set(1) / r;
    place->at = find_piece(r * vec_set(length * t->per_r_step), t->r_pieces, place->piece);
}

/* An alloy needs the species of the first atoms and of the second. */
HPC_INLINE metal_pair metal_terms(bool alloy, const eam_tables *t, double length,
                                  const metal_place *place, const int64_t *first,
                                  const int64_t *second) {
    const int64_t *species[] = {first, second};
    const double *row[2][VEC_WIDTH], *of_pair[VEC_WIDTH];
    const vec per_r = place->per_r, at = place->at;
    metal_pair p;
    vec c[PIECE_COEFFICIENTS];
    UNROLL
    for (int lane = 0; lane < VEC_WIDTH; lane++) {
        UNROLL
        for (int k = 0; k < 2; k++)
            row[k][lane] =
                t->by_distance +
                ((alloy ? (species[k][lane] * t->species + species[1 - k][lane]) * t->r_pieces
                        : 0) +
                 place->piece[lane]) *
                    2 * PIECE_COEFFICIENTS;
        of_pair[lane] = row[0][lane] + PIECE_COEFFICIENTS;
    }
    UNROLL
    for (int k = 0; k < 1 + alloy; k++) {
        vec_from_rows(row[k], PIECE_COEFFICIENTS, c);
        p.density[1] = p.density[k] = cubic(c, at);
        p.pull[1] = p.pull[k] = cubic_slope(c, at) *
                                (per_r * vec_set(-t->per_r_step * t->density_unit / t->force_unit));
    }
    vec_from_rows(of_pair, PIECE_COEFFICIENTS, c);
    p.energy = cubic(c, at) * (per_r * vec_set(1 / length));
    p.pair_force = (p.energy - cubic_slope(c, at) * vec_set(t->per_r_step)) *
                   (per_r * per_r * vec_set(1 / (length * t->force_unit)));
    return p;
}

/* Returns the slope. As in LAMMPS, the energy goes on with it past the end of the densities. */
HPC_INLINE double embed(const eam_tables *t, int64_t species, double density, double *energy) {
    const double steps = density * t->per_density_step, last = (double)t->density_pieces - 1;
    const int64_t piece = (int64_t)(steps > last ? last : steps > 0 ? steps : 0);
    const double at = steps - (double)piece > 1 ? 1 : steps - (double)piece,
                 *c = t->embedding + (species * t->density_pieces + piece) * PIECE_COEFFICIENTS;
    const double slope = ((c[3] * (3 * at) + (c[2] + c[2])) * at + c[1]) * t->per_density_step;
    *energy = ((c[3] * at + c[2]) * at + c[1]) * at + c[0] +
              (density > t->density_end ? slope * (density - t->density_end) : 0);
    return slope;
}

HPC_INLINE double metal_force(bool alloy, const double *slopes, const double *pull,
                              double from_pair) {
    return (alloy ? slopes[0] * pull[0] + slopes[1] * pull[1] : (slopes[0] + slopes[1]) * pull[0]) +
           from_pair;
}
