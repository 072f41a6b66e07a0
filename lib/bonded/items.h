/* From the positions of a vector of items to the forces on their members. Every back end runs this
 * text. It has no include guard, and needs fixed_point/terms.h before it. */

#include "simd/products.h"

typedef struct bond_term {
    vec force_over_r, energy;
} bond_term;

typedef struct angle_term {
    vec slope_over_sine, energy; /* the first is dU/dtheta over sin theta */
} angle_term;

#include "bonded/laws/angle_cosine.h"
#include "bonded/laws/angle_harmonic.h"
#include "bonded/laws/bond_fene.h"
#include "bonded/laws/bond_harmonic.h"
#include "bonded/laws/dihedral_cosines.h"

typedef struct items {
    vec link[3][3];          /* from each member to the next */
    vec force[4][3], energy; /* of two members, only the second's force is given, as the first */
} items;

HPC_INLINE vec inverse_or_zero(vec value) {
    return vec_keep(vec_less(vec_set(1e-300), value), vec_set(1) / value);
}

/* The force on each end lies in the plane of the angle, at right angles to its arm. */
HPC_INLINE void bend(int64_t law, const vec *c, items *it) {
    const vec *in = it->link[0], *out = it->link[1], in2 = dot_product(in, in),
              out2 = dot_product(out, out), per_both = inverse_or_zero(vec_sqrt(in2 * out2));
    vec normal[3], first[3], last[3];
    cross_product(in, out, normal), cross_product(in, normal, first),
        cross_product(normal, out, last);
    const vec cosine = vec_select(vec_less(vec_set(0), per_both), -dot_product(in, out) * per_both,
                                  vec_set(-1)),
              sine = vec_sqrt(dot_product(normal, normal)) * per_both;
    const angle_term term =
        law == HPC_ANGLE_HARMONIC ? angle_harmonic(c, cosine, sine) : angle_cosine(c, cosine, sine);
    const vec g = term.slope_over_sine * per_both, per_both2 = per_both * per_both;
    UNROLL
    for (int k = 0; k < 3; k++) {
        it->force[0][k] = -g * (out2 * per_both2) * first[k];
        it->force[2][k] = g * (in2 * per_both2) * last[k];
        it->force[1][k] = -(it->force[0][k] + it->force[2][k]);
    }
    it->energy = term.energy;
}

/* The formulas of Blondel and Karplus (1996), which have no singularity at cis or trans. Three
 * members in a line leave the angle undefined, and give no force. */
HPC_INLINE void twist(const vec *c, items *it) {
    const vec *first = it->link[0], *axis = it->link[1], *last = it->link[2],
              axis2 = dot_product(axis, axis), least = vec_set(1e-12) * axis2;
    vec m[3], n[3];
    cross_product(first, axis, m), cross_product(axis, last, n);
    const vec m2 = dot_product(m, m), n2 = dot_product(n, n);
    const vmask defined = mask_and(vec_less(least * dot_product(first, first), m2),
                                   vec_less(least * dot_product(last, last), n2));
    const vec per_both = vec_keep(defined, vec_set(1) / (vec_sqrt(m2) * vec_sqrt(n2)));
    const angle_term term = dihedral_cosines(c, dot_product(m, n) * per_both);
    const vec torque = term.slope_over_sine * axis2 * dot_product(first, n) * per_both,
              on_first = vec_keep(defined, torque / m2), on_last = vec_keep(defined, torque / n2);
    const vec per_axis2 = inverse_or_zero(axis2), p = dot_product(first, axis) * per_axis2,
              q = dot_product(last, axis) * per_axis2;
    UNROLL
    for (int k = 0; k < 3; k++) {
        it->force[0][k] = on_first * m[k];
        it->force[3][k] = -on_last * n[k];
        const vec lever = q * it->force[3][k] - p * it->force[0][k];
        it->force[1][k] = lever - it->force[0][k];
        it->force[2][k] = -lever - it->force[3][k];
    }
    it->energy = term.energy;
}

/* The pair force, always in doubles. */
HPC_INLINE bond_term scale_pair(const member_rows *at, const uint32_t *one, const uint32_t *other,
                                vec factor, vec r2) {
    const fixed_law *law = at->pair_law;
    double lanes[COEFFICIENTS + 1][VEC_WIDTH];
    for (int lane = 0; lane < VEC_WIDTH; lane++) {
        const int64_t pair = at->species && law->species > 1
                                 ? (int64_t)bits_of(at->species[one[lane]]) * law->species +
                                       (int64_t)bits_of(at->species[other[lane]])
                                 : 0;
        for (int k = 0; k < COEFFICIENTS; k++)
            lanes[k][lane] = law->coefficients[pair * COEFFICIENTS + k];
        lanes[COEFFICIENTS][lane] =
            law->uses_radii && at->radius
                ? (at->radius[one[lane]] + at->radius[other[lane]]) / law->length
                : 0;
    }
    law_input in;
    in.r2 = r2 / vec_set(law->length * law->length), in.radii = vec_load(lanes[COEFFICIENTS]),
    in.law = law;
    UNROLL
    for (int k = 0; k < COEFFICIENTS; k++)
        in.c[k] = vec_load(lanes[k]);
    const law_index which = (law_index)law->index;
    const vec begun = law_begin(which, &in), unit = factor * vec_set(law->force_unit);
    return (bond_term){unit * law_finish(which, &in, begun),
                       unit * vec_set(law->length * law->length) * law_energy(which, &in, begun)};
}

/* Lane l takes item[l] of the list. Returns the lanes in which no link is too long for the cell. */
HPC_INLINE vmask evaluate_items(int dim, int kind, bool with_energy, const item_list *list,
                                const member_rows *at, const uint32_t *item, items *it) {
    const int members = item_members(kind);
    uint32_t row[4][VEC_WIDTH];
    const double *of_type[VEC_WIDTH], *last_two[VEC_WIDTH];
    UNROLL
    for (int lane = 0; lane < VEC_WIDTH; lane++) {
        const uint32_t *listed = list->rows + (size_t)item[lane] * (size_t)(members + 1);
        UNROLL
        for (int m = 0; m < members; m++)
            row[m][lane] = at->row_of_number ? at->row_of_number[listed[m]] : listed[m];
        of_type[lane] = list->coefficients + (size_t)listed[members] * BONDED_COEFFICIENTS;
        last_two[lane] = of_type[lane] + 4;
    }
    vec c[BONDED_COEFFICIENTS], x[4][WIDEST_ROW], longest2 = vec_set(0);
    vec_from_rows(of_type, 4, c);
    vec_from_rows(last_two, 2, c + 4);
    UNROLL
    for (int m = 0; m < members; m++) {
        vec_gather_rows(at->x, row[m], row_width(dim), x[m]);
        if (m > 0)
            longest2 =
                vec_max(longest2, find_link(dim, at->space, x[m - 1], x[m], it->link[m - 1]));
    }
    const vmask fits = vec_less(kind == SCALED_PAIRS ? vec_set(0) : longest2,
                                vec_set(LONGEST_LINK * LONGEST_LINK));
    if (kind == ANGLES) {
        bend(list->law, c, it);
    } else if (kind == DIHEDRALS) {
        twist(c, it);
    } else {
        const vec r2 = dot_product(it->link[0], it->link[0]);
        const bond_term term = kind == SCALED_PAIRS ? scale_pair(at, row[0], row[1], c[0], r2)
                               : list->law == HPC_BOND_FENE ? bond_fene(c, r2, with_energy)
                                                            : bond_harmonic(c, r2, with_energy);
        UNROLL
        for (int k = 0; k < 3; k++)
            it->force[0][k] = term.force_over_r * it->link[0][k];
        it->energy = term.energy;
    }
    return fits;
}
