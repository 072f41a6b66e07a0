#include "models/embryos.h"

#include <math.h>

static void place_on_orbit(twister *random, double gm, double a, double e, double inclination,
                           double *x, double *v) {
    double elements[6] = {a, e, inclination};
    for (int k = 3; k < 6; k++)
        elements[k] = 2 * M_PI * twister_fraction(random);
    (void)hpc_elements_to_state(1, &gm, elements, x, v);
}

void place_embryos(model *m, twister *random) {
    for (int64_t i = 0; i < m->count; i++) {
        m->mass[i] = i == 0 ? 1 : 6e-6 / (double)(m->count - 1);
        m->radius[i] = i == 0 ? 0.00465 : 10 * 5.2e-5 * cbrt(m->mass[i] / 3e-6);
        if (i == 0)
            continue;
        const double a = 0.7 + 0.6 * twister_fraction(random), e = 0.05 * twister_fraction(random);
        place_on_orbit(random, G_IN_AU_AND_YEARS, a, e, 0.02 * twister_fraction(random),
                       m->x + 3 * i, m->v + 3 * i);
    }
}

void pair_stars(model *m, double fraction, double axis, uint32_t seed) {
    twister random;
    twister_seed(&random, ~seed);
    for (int64_t i = 0; i + 1 < m->count && (double)(i + 2) <= fraction * (double)m->count + 1;
         i += 2) {
        const double mass = m->mass[i] + m->mass[i + 1], e = 0.99 * sqrt(twister_fraction(&random));
        double x[3] = {0}, v[3] = {0};
        place_on_orbit(&random, mass, axis, e, acos(2 * twister_fraction(&random) - 1), x, v);
        for (int64_t c = 0, at = 3 * i; c < 3; c++, at++) {
            m->x[at] -= m->mass[i + 1] / mass * x[c], m->v[at] -= m->mass[i + 1] / mass * v[c];
            m->x[at + 3] = m->x[at] + x[c], m->v[at + 3] = m->v[at] + v[c];
        }
    }
}
