/* The force of a contact (Silbert and others 2001), for a vector of contacts. Swapping the two
 * grains only changes signs, so the bits do not depend on which is first. */
#ifndef HPC_GRAINS_FORMULAS_H
#define HPC_GRAINS_FORMULAS_H

#include "simd/vec.h"
#include "state/contact_law.h"

/* This one needs `vec`. */
#include "simd/products.h"

typedef struct contact_lanes {
    vec normal[3]; /* from the second grain to the first */
    vec overlap, reduced_radius, inverse_mass;
    vec v[3];       /* of the first against the second */
    vec turning[3]; /* the sum of each radius times its spin */
    vec shear[3];
    /* The results. The torque on each grain is its radius times `twist`. */
    vec force[3], twist[3], scale;
} contact_lanes;

/* The spring stretches by the sliding of that much time, and is turned back into the tangent plane.
 * Where it and the damping pass Coulomb's limit, the contact slips, and the spring shrinks to what
 * gives that limit. As in LAMMPS, one that would slip before it has any spring has no tangential
 * force. */
HPC_INLINE void press(const contact_law *law, double time, contact_lanes *t) {
    const vec zero = vec_set(0), *n = t->normal, closing = dot_product(t->v, n),
              mass = vec_keep(vec_less(zero, t->inverse_mass), vec_set(1) / t->inverse_mass),
              damping = mass * vec_set(law->tangential_damping);
    vec sliding[3], tangential[3];
    t->scale = law->law == HPC_LAW_HERTZ ? vec_sqrt(t->overlap * t->reduced_radius) : vec_set(1);
    const vec push = t->scale * (t->overlap * vec_set(law->normal_stiffness) -
                                 mass * vec_set(law->normal_damping) * closing);
    UNROLL
    for (int c = 0; c < 3; c++) {
        sliding[c] = (t->v[c] - closing * n[c]) + cross_component(n, t->turning, c);
        t->shear[c] = t->shear[c] + sliding[c] * vec_set(time);
    }
    const vmask has_spring = vec_less(zero, dot_product(t->shear, t->shear));
    const vec outward = time != 0 ? dot_product(t->shear, n) : zero;
    UNROLL
    for (int c = 0; c < 3; c++) {
        t->shear[c] = t->shear[c] - outward * n[c];
        sliding[c] = sliding[c] * damping;
        tangential[c] = t->shear[c] * vec_set(law->tangential_stiffness) + sliding[c];
    }
    const vec wanted = t->scale * vec_sqrt(dot_product(tangential, tangential)),
              limit = vec_abs(push) * vec_set(law->friction);
    const vmask slips = vec_less(limit, wanted), shrinks = mask_and(slips, has_spring);
    const vec kept = vec_select(slips, vec_keep(has_spring, limit / wanted), vec_set(1)),
              compliance =
                  vec_set(law->tangential_stiffness > 0 ? 1 / law->tangential_stiffness : 0);
    UNROLL
    for (int c = 0; c < 3; c++) {
        tangential[c] = tangential[c] * kept;
        t->shear[c] = vec_select(shrinks, (tangential[c] - sliding[c]) * compliance, t->shear[c]);
        tangential[c] = tangential[c] * t->scale;
        t->force[c] = push * n[c] - tangential[c];
    }
    UNROLL
    for (int c = 0; c < 3; c++)
        t->twist[c] = cross_component(n, tangential, c);
}

/* What the two springs hold. */
HPC_INLINE vec contact_energy(const contact_law *law, const contact_lanes *t) {
    return t->scale *
           (t->overlap * t->overlap *
                vec_set((law->law == HPC_LAW_HERTZ ? 0.4 : 0.5) * law->normal_stiffness) +
            dot_product(t->shear, t->shear) * vec_set(0.5 * law->tangential_stiffness));
}

#endif
