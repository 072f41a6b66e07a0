/* Compiled for AVX2, AVX-512 and NEON. */
#define VECTOR_SUMS PER_ISA(hpc_vector_sums)
#include "fixed_point/vectors.h"
