/* The atoms of a LAMMPS file, which come in any order. */
#ifndef HPC_IO_LAMMPS_ATOMS_H
#define HPC_IO_LAMMPS_ATOMS_H

#include "io/lammps_styles.h"
#include "io/reading.h"

typedef struct lammps_atom {
    int64_t id, type;   /* the first is what they are sorted by, and the second counts from 1 */
    int64_t line, name; /* the latter is a word of the dictionary, or -1 */
    double x[3], v[3], spin[3], image[3], mass, radius, charge;
    int64_t molecule;
    bool has_velocity;
} lammps_atom;

/* All zero is empty. */
typedef struct lammps_atoms {
    buffer all;
    int64_t count;
} lammps_atoms;

/* What a caller knows and a file may not say. */
typedef struct lammps_hints {
    atom_style style;
    int dim; /* or 0 */
} lammps_hints;

/* False unless the text is a style, "2d" or "3d", or one of each. */
bool hpc_parse_lammps_hints(text words, lammps_hints *hints);

/* LAMMPS keeps a plane at z = 0 in a box that has a thickness, and files do not say that it
 * is one. */
int hpc_lammps_dimensions(text_reading *r, const lammps_atoms *atoms, const lammps_hints *hints);

/* For units that are no consistent set. */
void hpc_note_lammps_units(text_reading *r, text units);

/* A data file of ours goes on to give a boundary for each dimension, and names its types in the
 * comments of their masses. */
#define OUR_LAMMPS_TITLE "LAMMPS data file from libhpcsim, with the boundaries"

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

/* Among atoms that have been sorted. -1 if there is none. */
int64_t hpc_atom_with_id(const lammps_atoms *atoms, int64_t id);

/* Adds them to a reading that has begun. An atom without a name takes that of its type, or its
 * number. */
hpc_status hpc_add_atoms(text_reading *r, const lammps_atoms *atoms);

#endif
