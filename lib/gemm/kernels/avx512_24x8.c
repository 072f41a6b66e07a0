/* Twenty-four FMAs from eleven loads, so the FMA units are the limit. */
#define TILE_VECTORS 3
#define TILE_COLUMNS 8
#define DIRECT_VECTORS 4
#define TALLEST_VECTORS 5
#define DIRECT_COLUMNS(vectors) ((vectors) == 5 ? 5 : (vectors) == 4 ? 6 : 8)
#define NARROWER (&hpc_gemm_avx2_8x6)
#include "gemm/kernels/kernel_template.h"

extern const gemm_kernel hpc_gemm_avx2_8x6;
const gemm_kernel hpc_gemm_avx512_24x8 = KERNEL("avx512-24x8", ISA_AVX512);
