/* In either precision, a vector as QUADS runs of four lanes. A quad is a row
 * of memory, or one component of four rows. `vwhole` holds unsigned integers as wide as `real`. */
#ifndef HPC_SIMD_QUADS_H
#define HPC_SIMD_QUADS_H

#include "simd/vec.h"

enum {
    QUADS = (VEC_WIDTH + 3) / 4
};

#ifdef VEC_FLOAT
typedef uint32_t whole;
#else
typedef uint64_t whole;
#endif
typedef whole vwhole __attribute__((vector_size(VEC_BYTES)));

#ifdef VEC_X86
#include "simd/x86/quads.h"
#else
#include "simd/arm/quads.h"
#endif

#endif
