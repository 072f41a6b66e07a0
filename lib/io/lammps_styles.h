/* The atom styles of a LAMMPS data file, and which of them fit a file that names none. */
#ifndef HPC_IO_LAMMPS_STYLES_H
#define HPC_IO_LAMMPS_STYLES_H

#include "io/lines.h"

/* A row is the id, a molecule, the type, a charge or a diameter and a density, x y z, and perhaps
 * three image flags. The styles bond and angle have the rows of MOLECULAR. */
typedef enum atom_style {
    ATOMIC,
    CHARGE,
    MOLECULAR,
    SPHERE,
    FULL,
    UNKNOWN_STYLE
} atom_style;

#define SUPPORTED_STYLES "atomic, charge, sphere, bond, angle, molecular and full"

HPC_INLINE bool has_molecules(atom_style style) {
    return style == MOLECULAR || style == FULL;
}

HPC_INLINE bool has_charges(atom_style style) {
    return style == CHARGE || style == FULL;
}

HPC_INLINE int columns_of_style(atom_style style) {
    return 5 + has_molecules(style) + has_charges(style) + 2 * (style == SPHERE);
}

atom_style hpc_style_named(text name);
const char *hpc_style_name(atom_style style);
bool hpc_is_other_style(text name);

/* A bit for each style. */
typedef unsigned style_set;
enum {
    ALL_STYLES = (1 << UNKNOWN_STYLE) - 1
};

/* Those that could have this row of Atoms. LAMMPS itself is `strict`, and takes no 1.0 for
 * a type. */
style_set hpc_styles_of_atom(text row, int64_t types, bool strict);
style_set hpc_styles_of_velocity(text row);

/* The style dpd has a temperature, which is above 0, where the style charge has its charge. */
bool hpc_may_be_dpd_row(text row);

/* A row of the style electron, id type charge spin radius x y z, may pass for an atomic one with
 * image flags. */
typedef enum electron_row {
    NO_SUCH_ROW,
    NUCLEUS_ROW,
    ELECTRON_ROW
} electron_row;
electron_row hpc_as_electron_row(text row);

#endif
