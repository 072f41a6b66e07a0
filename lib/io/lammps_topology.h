/* The bonds, angles and dihedrals of a LAMMPS data file. */
#ifndef HPC_IO_LAMMPS_TOPOLOGY_H
#define HPC_IO_LAMMPS_TOPOLOGY_H

#include "io/lammps_atoms.h"
#include "state/topology.h"

/* All zero is empty. */
typedef struct lammps_topology {
    int64_t promised[LISTED_KINDS], types[LISTED_KINDS], count[LISTED_KINDS];
    buffer rows[LISTED_KINDS]; /* the members' ids, the type from 0, and the line */
    species_names labels[LISTED_KINDS];
} lammps_topology;

/* From a word such as "Bonds" or "bond". LISTED_KINDS for any other. */
item_kind hpc_item_kind_named(text word);

/* A type from 1 to `types`, which may be given by its label. */
hpc_status hpc_take_type(const text_reading *r, const species_names *labels, int64_t types,
                         text *line, int64_t *type);

hpc_status hpc_read_item(text_reading *r, lammps_topology *t, item_kind kind, text line);
hpc_status hpc_read_item_label(text_reading *r, lammps_topology *t, item_kind kind, text line);

/* Gives the reading its topology, once the atoms have been sorted. */
hpc_status hpc_finish_topology(text_reading *r, lammps_topology *t, const lammps_atoms *atoms);

void hpc_lammps_topology_free(lammps_topology *t);

#endif
