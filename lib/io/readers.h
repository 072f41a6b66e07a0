/* The reader of each format. The file is open, and `given` are the caller's columns or
 * NULL. */
#ifndef HPC_IO_READERS_H
#define HPC_IO_READERS_H

#include "io/headings.h"
#include "io/lammps_atoms.h"
#include "io/reading.h"

hpc_status hpc_read_table(text_reading *r, const column_names *given);
hpc_status hpc_read_xyz(text_reading *r, int64_t frame, const column_names *given);
hpc_status hpc_read_horizons(text_reading *r, int64_t frame);
hpc_status hpc_read_gsd(text_reading *r, int64_t frame);
hpc_status hpc_read_lammps_data(text_reading *r, const lammps_hints *hints);
hpc_status hpc_read_lammps_dump(text_reading *r, int64_t frame, const lammps_hints *hints);

#define MORE_FRAMES "The file has more frames, and only the first is read."

#endif
