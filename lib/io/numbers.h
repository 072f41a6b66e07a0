/* Numbers as text, whatever the host's locale. Callers hold DEFAULT_FP_ENVIRONMENT. */
#ifndef HPC_IO_NUMBERS_H
#define HPC_IO_NUMBERS_H

#include "io/lines.h"

/* A finite decimal number, correctly rounded. The exponent may be Fortran's, 1.5D+03 or 1.5+300,
 * or Mathematica's, 1.5*^3. Thousands may be grouped if a decimal mark follows.
 * *mark is set to the decimal mark, '.' or ',', or to 0 if there is none. */
bool hpc_parse_number(text t, double *value, char *mark);

/* Digits alone, up to 2^62. */
bool hpc_parse_count(text t, int64_t *count);

/* Any integer of 64 bits, or a whole number that is written as a real one. */
bool hpc_parse_integer(text t, int64_t *value);

HPC_INLINE bool is_number(text t) {
    double value = 0;
    char mark = 0;
    return hpc_parse_number(t, &value, &mark);
}

enum {
    NUMBER_SIZE = 32
};

/* Writes enough digits to read back the same value. Both return the end, where they put a zero,
 * and need NUMBER_SIZE bytes. */
char *hpc_format_number(char *to, double value);
char *hpc_format_integer(char *to, int64_t value);

#endif
