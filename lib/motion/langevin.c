#include "motion/langevin.h"

#include <math.h>

/* The C library's exp differs from one platform to the next. This sums the series of exp(-x) - 1
 * for a small part of x, and then doubles that part. */
langevin_factors hpc_langevin_factors(double decay) {
    int doublings = 0;
    double x = decay > 64 ? 64 : decay > 0 ? decay : 0, loss = 0;
    for (; x > 0.0625; doublings++)
        x /= 2;
    for (int term = 10; term > 0; term--)
        loss = -x / term * (1 + loss);
    for (; doublings > 0; doublings--)
        loss *= 2 + loss;
    return (langevin_factors){1 + loss, -loss * (2 + loss)};
}

/* Noise that is uniform from -1 to 1 has a variance of 1/3. */
pair_thermostat hpc_pair_thermostat(double temperature, double friction, double cutoff, double dt) {
    const double noise = dt > 0 ? sqrt(6 * friction * temperature / dt) : 0,
                 usual = 8 * noise + friction * cutoff / (dt > 0 ? dt : 1),
                 unit = ldexp(2, ilogb(fmax(fmin(usual, 1e300), 1e-300)));
    return (pair_thermostat){cutoff, friction / unit, noise / unit, unit};
}
