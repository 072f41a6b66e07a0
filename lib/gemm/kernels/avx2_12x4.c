/* Twelve sums, three vectors of A and one of B: all sixteen registers. */
#define TILE_VECTORS 3
#define TILE_COLUMNS 4
#define DIRECT_COLUMNS(vectors) ((vectors) == 1 ? 8 : (vectors) == 2 ? 6 : 4)
#include "gemm/kernels/kernel_template.h"

const gemm_kernel hpc_gemm_avx2_12x4 = KERNEL("avx2-12x4", ISA_AVX2);
