/* The end of an XYZ file, which an append that was killed may have left torn. */
#ifndef HPC_IO_XYZ_TAIL_H
#define HPC_IO_XYZ_TAIL_H

#include "io/output.h"

/* Drops an unfinished last frame, but only one that this library began. It reads no further back
 * than the last whole frame. */
output_repair hpc_repair_xyz;

#endif
