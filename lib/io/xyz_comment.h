/* The second line of an XYZ frame. */
#ifndef HPC_IO_XYZ_COMMENT_H
#define HPC_IO_XYZ_COMMENT_H

#include "io/layout.h"

typedef struct xyz_frame {
    layout columns;
    bool has_properties; /* without them, further columns are ignored */
    int dim;
    double origin[3], edges[3][3];
    hpc_boundary boundary[3];
} xyz_frame;

hpc_status hpc_read_xyz_comment(const lines *file, text comment, xyz_frame *frame);

#endif
