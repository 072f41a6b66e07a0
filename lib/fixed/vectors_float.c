/* Compiled for AVX2 and AVX-512. */
#define VEC_FLOAT
#define VECTOR_SUMS PER_ISA(hpc_vector_sums_mixed)
#include "fixed/vectors.h"
