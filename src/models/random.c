#include "models/random.h"

void twister_seed(twister *t, uint32_t seed) {
    for (uint32_t i = 0; i < TWISTER_WORDS; i++) {
        t->state[i] = seed;
        seed = 1812433253U * (seed ^ seed >> 30) + i + 1;
    }
    t->next = 0;
}

uint32_t twister_word(twister *t) {
    const int i = t->next, after = (i + 1) % TWISTER_WORDS;
    uint32_t y = (t->state[i] & 0x80000000U) | (t->state[after] & 0x7FFFFFFFU);
    y = t->state[i] = t->state[(i + 397) % TWISTER_WORDS] ^ y >> 1 ^ (y & 1 ? 0x9908B0DFU : 0);
    t->next = after;
    y ^= y >> 11;
    y ^= y << 7 & 0x9D2C5680U;
    y ^= y << 15 & 0xEFC60000U;
    return y ^ y >> 18;
}

uint32_t twister_below(twister *t, uint32_t limit) {
    const uint32_t biased = (0U - limit) % limit;
    uint64_t product = 0;
    do
        product = (uint64_t)twister_word(t) * limit;
    while ((uint32_t)product < biased);
    return (uint32_t)(product >> 32);
}

double twister_fraction(twister *t) {
    return (twister_word(t) + 0.5) * 0x1p-32;
}
