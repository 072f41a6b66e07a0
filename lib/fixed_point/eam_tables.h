/* The tables of the embedded-atom method (Daw and Baskes 1984), as cubic pieces. An atom's energy
 * is its embedding energy at the sum of its neighbours' densities, and half of its
 * pair energies. */
#ifndef HPC_FIXED_POINT_EAM_TABLES_H
#define HPC_FIXED_POINT_EAM_TABLES_H

#include "core/memory.h"
#include "hpcsim.h"

/* The values that define it begin with these. Then comes a 1 for each species that has tables, and
 * the three arrays of hpc_eam_options. */
enum {
    EAM_SPECIES,
    EAM_R_POINTS,
    EAM_DENSITY_POINTS,
    EAM_R_STEP,
    EAM_DENSITY_STEP,
    EAM_CUTOFF,
    EAM_DENSITY_END, /* where the embedding energy begins to go on in a straight line */
    EAM_LEADING_VALUES
};

enum {
    MOST_EAM_SPECIES = 64,
    MOST_EAM_POINTS = 1 << 20,
    PIECE_COEFFICIENTS = 4
};

typedef struct eam_tables {
    int64_t species, r_pieces, density_pieces;
    double per_r_step, per_density_step, cutoff, density_end;
    double density_unit, force_unit; /* powers of two that few terms reach */
    /* By receiving species, source species and piece: a cubic for the density in its unit, and one
     * for r times the pair energy. */
    const double *by_distance;
    const double *embedding; /* by species and piece */
} eam_tables;

/* Checks the sizes of the tables, and counts the values. */
hpc_status hpc_eam_count_values(const char *function, const hpc_eam_options *options,
                                int64_t *count);

void hpc_eam_write_values(const hpc_eam_options *options, double *values);

/* Checks the values too. */
hpc_status hpc_eam_derive(const char *function, const double *values, int64_t count,
                          buffer *storage, eam_tables *tables);

#endif
