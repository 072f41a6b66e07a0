/* Powers of ten to 128 bits, for converting numbers to and from text. */
#ifndef HPC_IO_POWERS_H
#define HPC_IO_POWERS_H

#include "core/base.h"

enum {
    FURTHEST_POWER = 350
};

/* mantissa * 2^exponent, where the mantissa has one of its two top bits set. */
typedef struct wide_number {
    unsigned __int128 mantissa;
    int exponent;
} wide_number;

/* whole * 10^power, for a whole number above 0. It is too low by less than 2^-110 of itself. */
wide_number hpc_scale_by_ten(uint64_t whole, int power);

#endif
