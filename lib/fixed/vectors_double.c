/* Compiled for AVX2 and AVX-512. */
#define VECTOR_SUMS PER_ISA(hpc_vector_sums)
#include "fixed/vectors.h"
