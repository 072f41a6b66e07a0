/* Twelve sums. It takes a third less from L2 for each of them than the tile of 12 by 4. */
#define TILE_VECTORS 2
#define TILE_COLUMNS 6
#define DIRECT_VECTORS 2
#define TALLEST_VECTORS 3
#define DIRECT_COLUMNS(vectors) ((vectors) == 1 ? 8 : (vectors) == 2 ? 6 : 4)
#include "gemm/kernels/kernel_template.h"

const gemm_kernel hpc_gemm_avx2_8x6 = KERNEL("avx2-8x6", ISA_AVX2);
