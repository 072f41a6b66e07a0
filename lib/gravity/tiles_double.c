/* Compiled once per instruction set. */
#include "gravity/tiles.h"

const tile_kernels PER_ISA(hpc_double_tiles) = TILE_KERNELS;
