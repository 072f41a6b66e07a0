/* Twenty-four sums, which keep four FMA units busy, and eight registers for the operands. */
#define TILE_VECTORS 4
#define TILE_COLUMNS 6
#define DIRECT_COLUMNS(vectors) ((vectors) == 4 ? 6 : 8)
#include "gemm/kernels/kernel_template.h"

const gemm_kernel hpc_gemm_neon_8x6 = KERNEL("neon-8x6", ISA_NEON);
