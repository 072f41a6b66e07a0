/* Numbers as text, whatever the host's locale. Callers hold DEFAULT_FP_ENVIRONMENT. */
#ifndef HPC_IO_NUMBERS_H
#define HPC_IO_NUMBERS_H

#include "io/lines.h"

/* A finite decimal number, correctly rounded. The exponent may be Fortran's: 1.5D+03 or 1.5+300.
 * *mark is set to the decimal mark, '.' or ',', or to 0 if there is none. */
bool hpc_parse_number(text t, double *value, char *mark);

/* Digits alone, up to 2^62. */
bool hpc_parse_count(text t, int64_t *count);

enum {
    NUMBER_SIZE = 32
};

/* Writes enough digits to read back the same value. Returns the end, where it puts a zero. */
char *hpc_format_number(char *to, double value);

#endif
