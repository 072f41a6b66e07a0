/* Sixteen sums from eight loads. */
#define TILE_VECTORS 4
#define TILE_COLUMNS 4
#include "gemm/kernels/kernel_template.h"

const gemm_kernel hpc_gemm_scalar_4x4 = KERNEL("scalar-4x4", ISA_GENERIC);
