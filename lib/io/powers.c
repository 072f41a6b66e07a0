#include "io/powers.h"

#include <pthread.h>

static wide_number tens[2 * FURTHEST_POWER + 1];

static wide_number normalised(unsigned __int128 mantissa, int exponent) {
    const int spare = __builtin_clzll((uint64_t)(mantissa >> 64));
    return (wide_number){mantissa << spare, exponent - spare};
}

static void fill_table(void) {
    wide_number *one = tens + FURTHEST_POWER;
    *one = (wide_number){(unsigned __int128)1 << 127, -127};
    for (int k = 0; k < FURTHEST_POWER; k++) {
        one[k + 1] = normalised((one[k].mantissa >> 3) * 5, one[k].exponent + 4);
        one[-k - 1] = normalised(one[-k].mantissa / 5, one[-k].exponent - 1);
    }
}

wide_number hpc_scale_by_ten(uint64_t whole, int power) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, fill_table);
    const wide_number ten = tens[FURTHEST_POWER + power];
    const int spare = __builtin_clzll(whole);
    const unsigned __int128 full = whole << spare;
    return (wide_number){full * (uint64_t)(ten.mantissa >> 64) +
                             (full * (uint64_t)ten.mantissa >> 64),
                         ten.exponent + 64 - spare};
}
