/* Relativity and oblateness of the primary. The first is the potential of Nobili and Roxburgh
 * (1986), -3 (GM / c r)^2, which gives an orbit its true precession and keeps an energy. */
#ifndef HPC_GRAVITY_PRIMARY_H
#define HPC_GRAVITY_PRIMARY_H

#include "gravity/law.h"
#include "simd/vec.h"

/* Adds the acceleration at d from the primary. */
HPC_INLINE void add_primary_pull(const primary_law *law, double gm, const vec *d, vec r2, vec *a) {
    const vec per_r2 = vec_set(1) / r2,
              flat = vec_set(-1.5 * gm * law->bulge) * per_r2 * per_r2 * vec_sqrt(per_r2),
              radial = flat * (vec_set(1) - vec_set(5) * d[2] * d[2] * per_r2) -
                       vec_set(gm * law->relativity) * per_r2 * per_r2;
    UNROLL
    for (int c = 0; c < 3; c++)
        a[c] = a[c] + (c == 2 ? radial + flat + flat : radial) * d[c];
}

HPC_INLINE vec primary_potential(const primary_law *law, double gm, const vec *d, vec r2) {
    return vec_set(0.5 * gm) / r2 *
           (vec_set(law->bulge) * (vec_set(3) * d[2] * d[2] / r2 - vec_set(1)) / vec_sqrt(r2) -
            vec_set(law->relativity));
}

#endif
