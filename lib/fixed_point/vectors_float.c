/* Compiled for AVX2, AVX-512 and NEON. */
#define VEC_FLOAT
#define VECTOR_SUMS PER_ISA(hpc_vector_sums_mixed)
#include "fixed_point/vectors.h"
