/* Files of particles, of any kind. Writers are collective. */
#ifndef HPC_IO_TEXT_H
#define HPC_IO_TEXT_H

#include "domain/comm.h"
#include "state/state.h"

hpc_status hpc_write_xyz(const sim_state *s, comm *c, const char *path, bool append,
                         bool with_images);
hpc_status hpc_write_table(const sim_state *s, comm *c, const char *path, char separator);

typedef enum file_kind {
    ANY_FILE,
    XYZ_FILE,
    TABLE_FILE,
    LAMMPS_DATA_FILE,
    LAMMPS_DUMP_FILE,
    HORIZONS_FILE,
    GSD_FILE,
    CHECKPOINT_FILE
} file_kind;

/* By the ending of the path. A table has a separator. */
hpc_status hpc_kind_to_write(const char *function, const char *path, bool append, file_kind *kind,
                             char *separator);

/* The state gets notes on what the format leaves out. */
hpc_status hpc_write_file(sim_state *s, comm *c, const char *path, file_kind kind, char separator,
                          bool append);

/* `columns` may be NULL. The state must be freed even after a failure. */
hpc_status hpc_read_file(const char *function, const char *path, file_kind kind, int64_t frame,
                         const char *columns, sim_state *s);

#endif
