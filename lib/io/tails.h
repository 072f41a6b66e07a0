/* The end of a trajectory in text, which an append that was killed may have left torn. */
#ifndef HPC_IO_TAILS_H
#define HPC_IO_TAILS_H

#include "io/output.h"

/* These drop an unfinished last frame; in XYZ, only one that this library began. They read no
 * further back than the last whole frame. */
output_repair hpc_repair_xyz, hpc_repair_dump;

#endif
