/* MT19937, which the CS267 start is defined by. */
#ifndef MODELS_RANDOM_H
#define MODELS_RANDOM_H

#include <stdint.h>

enum {
    TWISTER_WORDS = 624
};

typedef struct twister {
    uint32_t state[TWISTER_WORDS];
    int next;
} twister;

void twister_seed(twister *t, uint32_t seed);
uint32_t twister_word(twister *t);

/* By Lemire's multiply-and-reject method. */
uint32_t twister_below(twister *t, uint32_t limit);

/* Between 0 and 1, and never either. */
double twister_fraction(twister *t);

#endif
