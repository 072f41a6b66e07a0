/* One load for each FMA, so the load ports are the limit. */
#define TILE_VECTORS 1
#define TILE_COLUMNS 8
#include "gemm/kernels/kernel_template.h"

const gemm_kernel hpc_gemm_avx512_8x8 = KERNEL("avx512-8x8", ISA_AVX512);
