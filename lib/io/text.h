/* Files of particles other than checkpoints. Writers are collective. */
#ifndef HPC_IO_TEXT_H
#define HPC_IO_TEXT_H

#include "domain/comm.h"
#include "state/state.h"

hpc_status hpc_write_xyz(const sim_state *s, comm *c, const char *path, bool append);
hpc_status hpc_write_table(const sim_state *s, comm *c, const char *path, char separator);

typedef enum file_kind {
    ANY_FILE,
    XYZ_FILE,
    TABLE_FILE,
    LAMMPS_DATA_FILE,
    LAMMPS_DUMP_FILE,
    CHECKPOINT_FILE
} file_kind;

/* `columns` may be NULL. The state must be freed even after a failure. */
hpc_status hpc_read_file(const char *function, const char *path, file_kind kind, int64_t frame,
                         const char *columns, sim_state *s);

#endif
