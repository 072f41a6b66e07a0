#include "ensembles/global_noise.h"
#include "motion/noise.h"
#include "simd/elementary.h"

#include <math.h>

/* In place of a particle's number, it takes one that no particle can have. */
static void next_words(global_noise *noise, vec_bits *word) {
    random_words(noise->seed, noise->step, 0, ~(2 * noise->drawn++ + noise->stream), word);
}

double hpc_next_normal(global_noise *noise) {
    vec_bits word[4];
    double two[2];
    next_words(noise, word);
    normal_pair(word, two);
    return two[0];
}

static double next_fraction(global_noise *noise) {
    vec_bits word[4];
    next_words(noise, word);
    return ((double)(word[0] & 0xFFFFFFFF) + 0.5) * 0x1p-32;
}

/* Twice a gamma deviate, by Marsaglia and Tsang's method (2000), which accepts over 95% of its
 * tries. */
double hpc_next_chi_squared(global_noise *noise, int64_t count) {
    if (count < 2) {
        const double normal = hpc_next_normal(noise);
        return (double)count * normal * normal;
    }
    const double d = 0.5 * (double)count - 1.0 / 3;
    for (;;) {
        const double normal = hpc_next_normal(noise), root = 1 + normal / sqrt(9 * d),
                     v = root * root * root;
        if (v > 0 && portable_log(next_fraction(noise)) <
                         0.5 * normal * normal + d * (1 - v + portable_log(v)))
            return 2 * d * v;
    }
}
