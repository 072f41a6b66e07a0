/* XYZ frames and tables. Writers are collective. A reader's state must be freed even after a
 * failure. */
#ifndef HPC_IO_TEXT_H
#define HPC_IO_TEXT_H

#include "domain/comm.h"
#include "state/state.h"

hpc_status hpc_write_xyz(const sim_state *s, comm *c, const char *path, bool append);
hpc_status hpc_write_table(const sim_state *s, comm *c, const char *path, char separator);
hpc_status hpc_read_xyz(const char *path, int64_t frame, sim_state *s);
hpc_status hpc_read_table(const char *path, const char *columns, sim_state *s);

#endif
