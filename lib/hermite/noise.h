/* Errors that a shorter step of a body's own cannot cure.
 *
 * A moon sees its planet where the planet's series predicts it. If the planet's step is far longer,
 * that prediction has a rounding error and ends in a jump, and either may be large beside the
 * moon's distance. Both look like a fifth derivative to the moon, however short its step. The cure
 * is to shorten the planet's. */
#ifndef HPC_HERMITE_NOISE_H
#define HPC_HERMITE_NOISE_H

#include "hermite/orbits.h"

/* A true error is about the fifth power of the step times the fastest rate. */
HPC_INLINE bool may_be_noise(double error, double step, double rate2) {
    const double turn2 = step * step * rate2;
    return error * error > 100 * turn2 * (turn2 * turn2) * (turn2 * turn2);
}

/* Once all bodies that were due have been corrected. Where a source explains a noisy body's error,
 * the body keeps its step, and the source takes that step too. True if any level has changed. The
 * result does not depend on the order of the list, which it empties. */
bool hpc_shorten_noisy_sources(orbits *o);

#endif
