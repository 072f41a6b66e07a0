#ifndef HPC_IO_CHECKPOINT_VERSIONS_H
#define HPC_IO_CHECKPOINT_VERSIONS_H

#include "io/checkpoint_stream.h"

/* The readers of each version, from the third word on. HPC_ERROR_ARGUMENT stands for a value that
 * no setter would have taken. */
hpc_status hpc_read_version_1(checkpoint_stream *stream, sim_state *s);
hpc_status hpc_read_version_2(checkpoint_stream *stream, sim_state *s);

#endif
