/* A sum of doubles without rounding, so that it does not depend on their order. Partial sums from
 * threads, ranks or a device combine by adding their limbs. */
#ifndef HPC_CORE_EXACT_SUM_H
#define HPC_CORE_EXACT_SUM_H

#include "core/base.h"

/* Limb i counts units of 2^(32 i - 1074). The last counts the terms that were not finite. */
enum {
    EXACT_LIMBS = 68,
    NOT_FINITE_LIMB = EXACT_LIMBS - 1
};

/* All zero is 0. It takes 2^30 terms between two calls of hpc_exact_carry. */
typedef struct exact_sum {
    int64_t limb[EXACT_LIMBS];
} exact_sum;

/* What one term adds to three neighbouring limbs. */
typedef struct exact_term {
    int64_t first, piece[3];
} exact_term;

HPC_INLINE exact_term exact_split(double value) {
    const uint64_t bits = bits_of(value), exponent = bits >> 52 & 0x7FF, low = 0xFFFFFFFF;
    exact_term term = {NOT_FINITE_LIMB - 2, {0, 0, 1}};
    if (HPC_RARELY(exponent == 0x7FF))
        return term;
    uint64_t digits = (bits & ((UINT64_C(1) << 52) - 1)) | (uint64_t)(exponent != 0) << 52;
    uint64_t place = exponent - (exponent != 0), shift = place % 32;
    int64_t sign = 1 - 2 * (int64_t)(bits >> 63);
    term.first = (int64_t)(place / 32);
    term.piece[0] = sign * (int64_t)(digits << shift & low);
    term.piece[1] = sign * (int64_t)(digits >> (32 - shift) & low);
    term.piece[2] = sign * (int64_t)(digits >> (32 - shift) >> 32);
    return term;
}

HPC_INLINE void exact_add(exact_sum *sum, double value) {
    exact_term term = exact_split(value);
    UNROLL
    for (int i = 0; i < 3; i++)
        sum->limb[term.first + i] += term.piece[i];
}

void hpc_exact_carry(exact_sum *sum);
void hpc_exact_merge(exact_sum *sum, const exact_sum *other);

/* Within one unit in the last place; NaN if any term was not finite. */
double hpc_exact_value(const exact_sum *sum);

#endif
