/* What the comment line of an XYZ frame says about its rows. */
#ifndef HPC_IO_XYZ_FRAME_H
#define HPC_IO_XYZ_FRAME_H

#include "io/reading.h"

enum {
    MOST_TYPE_MASSES = 256
};

typedef struct xyz_frame {
    layout columns; /* none, unless the comment names them */
    int dim;
    bool tells_of_box, names_are_escaped, names_are_atomic_numbers;
    bool names_are_numbers; /* which count the listed masses from 0 */
    int mass_count;         /* by species, in a dialect that lists them */
    double masses[MOST_TYPE_MASSES];
} xyz_frame;

#endif
