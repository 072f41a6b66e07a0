/* Eight vector sums, leaving registers for the products that SSE2 cannot fuse. */
#define TILE_VECTORS 2
#define TILE_COLUMNS 4
#include "gemm/kernels/kernel_template.h"

const gemm_kernel hpc_gemm_sse2_4x4 = KERNEL("sse2-4x4", ISA_SSE2);
