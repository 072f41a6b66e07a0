/* Four inner products at a time, which share each load of A. */
#define TILE_VECTORS 1
#define TILE_COLUMNS 4
#include "gemm/kernels/kernel_template.h"

const gemm_kernel hpc_gemm_scalar_1x4 = KERNEL("scalar-1x4", ISA_GENERIC);
