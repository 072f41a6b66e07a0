/* Comment lines in the dialects of RUMD, atooms and i-PI. */
#ifndef HPC_IO_XYZ_DIALECTS_H
#define HPC_IO_XYZ_DIALECTS_H

#include "io/xyz_frame.h"

/* *found is false, and nothing is set, unless the comment is in one of them. */
hpc_status hpc_read_xyz_dialect(text_reading *r, text comment, xyz_frame *frame, bool *found);

#endif
