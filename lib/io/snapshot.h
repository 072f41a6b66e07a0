/* All particles on one rank, in the cell that LAMMPS and HOOMD ask for: its first edge lies along
 * x, its second in the plane of x and y, it is right-handed, and it holds every particle. */
#ifndef HPC_IO_SNAPSHOT_H
#define HPC_IO_SNAPSHOT_H

#include "io/records.h"
#include "io/whole_cell.h"
#include "state/topology.h"

/* What each of these formats holds. */
#define COLUMNS_OF_MOTION                                                                          \
    (1U << COLUMN_POSITION | 1U << COLUMN_VELOCITY | 1U << COLUMN_MASS | 1U << COLUMN_SPECIES |    \
     1U << COLUMN_WRAPS)

typedef struct snapshot {
    sim_state *state;
    int dim;
    int64_t count, types; /* the latter is one more than the highest species */
    column_set columns;
    int64_t length, offset[COLUMNS];
    double *records;
    topology topology;
    whole_cell cell;
    double axes[3][3]; /* the file's, in those of the simulation */
    bool is_turned;
} snapshot;

typedef hpc_status snapshot_writer(const snapshot *s, const char *path, bool append);

/* Collective. Rank 0 alone calls `write`. */
hpc_status hpc_write_snapshot(sim_state *state, comm *c, const char *path, bool append,
                              snapshot_writer *write);

snapshot_writer hpc_write_gsd, hpc_write_lammps_data, hpc_write_lammps_dump;

HPC_INLINE bool snapshot_has(const snapshot *s, column c) {
    return s->columns >> c & 1;
}

/* These give 0 for a column that is absent. */
HPC_INLINE double snapshot_real(const snapshot *s, column c, int64_t particle) {
    return snapshot_has(s, c) ? s->records[particle * s->length + s->offset[c]] : 0;
}

HPC_INLINE int64_t snapshot_integer(const snapshot *s, column c, int64_t particle) {
    return snapshot_has(s, c) ? integer_at(s->records + particle * s->length + s->offset[c]) : 0;
}

/* Three values, along the file's axes. */
void hpc_snapshot_vector(const snapshot *s, column c, int64_t particle, double *vector);

/* The position within the cell, and the edges that must be added to unwrap it. */
void hpc_snapshot_place(const snapshot *s, int64_t particle, double *x, int32_t *image);

/* One more than the highest type of that kind. */
int64_t hpc_snapshot_item_types(const snapshot *s, item_kind kind);

#endif
