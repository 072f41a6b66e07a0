#include "core/exact_sum.h"

#include <math.h>

enum {
    TOP_LIMB = NOT_FINITE_LIMB - 1
};

void hpc_exact_carry(exact_sum *sum) {
    for (int i = 0; i < TOP_LIMB; i++) {
        sum->limb[i + 1] += sum->limb[i] >> 32;
        sum->limb[i] &= 0xFFFFFFFF;
    }
}

void hpc_exact_merge(exact_sum *sum, const exact_sum *other) {
    for (int i = 0; i < EXACT_LIMBS; i++)
        sum->limb[i] += other->limb[i];
    hpc_exact_carry(sum);
}

double hpc_exact_value(const exact_sum *sum) {
    if (sum->limb[NOT_FINITE_LIMB] != 0)
        return NAN;
    exact_sum magnitude = *sum;
    hpc_exact_carry(&magnitude);
    bool negative = magnitude.limb[TOP_LIMB] < 0;
    if (negative) {
        for (int i = 0; i <= TOP_LIMB; i++)
            magnitude.limb[i] = -magnitude.limb[i];
        hpc_exact_carry(&magnitude);
    }
    int top = TOP_LIMB;
    while (top > 2 && magnitude.limb[top] == 0)
        top--;
    const int64_t *limb = &magnitude.limb[top - 2];
    double value = (double)limb[2] * 0x1p64 + ((double)limb[1] * 0x1p32 + (double)limb[0]);
    return ldexp(negative ? -value : value, 32 * (top - 2) - 1074);
}
