/* The atoms of a LAMMPS file, which come in any order. */
#ifndef HPC_IO_LAMMPS_ATOMS_H
#define HPC_IO_LAMMPS_ATOMS_H

#include "io/reading.h"

typedef struct lammps_atom {
    int64_t id, type;   /* the first is what they are sorted by, and the second counts from 1 */
    int64_t line, name; /* the latter is a word of the dictionary, or -1 */
    double x[3], v[3], image[3], mass, radius;
    bool has_velocity;
} lammps_atom;

/* All zero is empty. */
typedef struct lammps_atoms {
    buffer all;
    int64_t count;
} lammps_atoms;

/* Types are numbered from 1 to this. */
#define MOST_TYPES (1 << 20)

/* Adds one with its line and no name. It lasts until the next is added. */
hpc_status hpc_new_atom(const text_reading *r, lammps_atoms *atoms, lammps_atom **added);

/* These take the next word of the line, which is called `what` in a message. */
hpc_status hpc_take_real(const text_reading *r, text *line, const char *what, double *value);
hpc_status hpc_take_whole(const text_reading *r, text *line, const char *what, int64_t least,
                          int64_t most, int64_t *value);

/* Two atoms with one id are an error. */
hpc_status hpc_sort_atoms(text_reading *r, lammps_atoms *atoms);

/* Adds them to a reading that has begun. An atom without a name takes that of its type, or its
 * number. */
hpc_status hpc_add_atoms(text_reading *r, const lammps_atoms *atoms);

#endif
