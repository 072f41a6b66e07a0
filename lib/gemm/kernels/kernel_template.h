/* A whole kernel from a tile shape. The including file defines TILE_VECTORS and TILE_COLUMNS, may
 * allow other unpacked shapes with DIRECT_VECTORS, TALLEST_VECTORS and DIRECT_COLUMNS(vectors), may
 * name a NARROWER kernel, and then defines its gemm_kernel as KERNEL(name, isa). */
#ifndef HPC_GEMM_KERNELS_KERNEL_TEMPLATE_H
#define HPC_GEMM_KERNELS_KERNEL_TEMPLATE_H

#include "gemm/kernels/blocked.h"
#include "gemm/kernels/direct.h"
#include "gemm/kernels/dots.h"
#include "gemm/kernels/staged.h"

#ifndef NARROWER
#define NARROWER NULL
#endif

#define KERNEL(name, isa)                                                                          \
    {                                                                                              \
        name, isa, VEC_HAS_FMA, VEC_WIDTH, (int)MR, (int)NR, kernel_direct, kernel_staged,         \
            kernel_blocked, kernel_dots, kernel_dot, kernel_pack_a, kernel_pack_b,                 \
            kernel_add_transposed, kernel_list_tiles, NARROWER                                     \
    }

#endif
