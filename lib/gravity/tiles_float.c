/* Compiled once per instruction set. */
#define VEC_FLOAT
#include "gravity/tiles.h"

const tile_kernels PER_ISA(hpc_float_tiles) = TILE_KERNELS;
