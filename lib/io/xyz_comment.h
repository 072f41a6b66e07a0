/* The second line of an XYZ frame. */
#ifndef HPC_IO_XYZ_COMMENT_H
#define HPC_IO_XYZ_COMMENT_H

#include "io/xyz_frame.h"

/* Sets the cell of the reading too. */
hpc_status hpc_read_xyz_comment(text_reading *r, text comment, xyz_frame *frame);

#endif
